"""Recurrences that a term in several indices satisfies, plain and in certificate form."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from .._types import Element, Expression, Number, Poly
from ..errors import HypersumError, InvalidInput
from ..expressions.equation import ORDINARY
from ..expressions.keys import same
from ..expressions.printing import linear_combination
from ..gate.comparisons import Comparison
from ..gate.of_terms import term_claim
from ..reading.arguments import as_expression, place_among
from ..reading.planning import read_terms
from ..reading.sequences.equations import term_equation
from ..reading.space import Space
from ..telescoping.hulls import Point
from ..telescoping.wegschaider import DeltaForm, OperatorAlgebra, ShiftTable, collected
from ..terms.similarity import collect
from ..terms.term import Term
from ..writing.ore_operators import common_right_divisor
from ..writing.presenter import write_coefficients
from ..writing.view import View
from .entry import entry_point
from .result import Result

Made = TypeVar("Made", bound="_OfTerm")
WrittenTable = dict[Point, Expression]


def write_operator(space: Space, operator: ShiftTable) -> WrittenTable:
    return dict(zip(operator, write_coefficients(View(space), list(operator.values()))))


class _TablesInRing:
    """Some tables as operators over one ring, with the terms of ``F``."""

    def __init__(
        self, variables: Sequence[Expression], term: Expression | None, tables: Sequence[Mapping[Point, Any]]
    ) -> None:
        inputs = [x for table in tables for x in table.values()]
        self.space, (self.terms, *sums) = read_terms(variables, SR.one() if term is None else term, *inputs, q=ORDINARY)
        self.algebra, polys = (
            OperatorAlgebra(self.space.shift, range(len(variables))),
            map(self._polynomial, sums, inputs),
        )
        self.operators = [collected((point, next(polys)) for point in table) for table in tables]

    def _polynomial(self, terms: list[Term], source: Expression) -> Poly:
        if len(terms) > 1 or any(not term.is_rational() or term.coefficient.denominator().powers for term in terms):
            raise InvalidInput(f"the coefficient {source} is not a polynomial")
        return terms[0].fraction()[0] if terms else self.space.ring.zero()

    def annihilates(self, operator: ShiftTable) -> bool:
        return not collect([x for term in self.terms for x in self.algebra.applied(operator, term)])


class _OfTerm(Result):
    """What both forms share. ``_tables`` holds the recurrence, or the principal part and the delta parts."""

    _saved = ("term", "variables", "tables")

    def __init__(
        self, *, term: Expression | None, variables: Sequence[Expression], tables: Sequence[WrittenTable]
    ) -> None:
        self._term, self._variables, self._tables = term, tuple(variables), list(tables)

    def _read(self, *others: _OfTerm, term: Any = None) -> _TablesInRing:
        for other in others:
            if not isinstance(other, type(self)) or not same(
                (other._term, other._variables), (self._term, self._variables)
            ):
                raise InvalidInput(f"only another {type(self).__name__} of the same term and variables can be combined")
        tables = [table for item in (self, *others) for table in item._tables]
        return _TablesInRing(self._variables, self._term if term is None else as_expression(term), tables)

    def _make(self, kind: type[Made], reading: _TablesInRing, operators: Sequence[ShiftTable]) -> Made:
        tables = [write_operator(reading.space, operator) for operator in operators]
        return kind(term=self._term, variables=self._variables, tables=tables)

    def _show(self, table: WrittenTable, typeset: bool) -> str:
        points = sorted(table, reverse=True)
        arguments = [
            ", ".join(str((latex if typeset else repr)(x - a)) for x, a in zip(self._variables, s)) for s in points
        ]
        labels = [rf"F\left({text}\right)" if typeset else f"F({text})" for text in arguments]
        return linear_combination([table[point] for point in points], labels, typeset) or "0"

    def _operator(self, reading: _TablesInRing) -> ShiftTable:
        return reading.operators[0]

    def _claim(self) -> Comparison:
        """For one that has a term."""
        assert self._term is not None
        plain, *deltas = ([(c, [-a for a in point]) for point, c in table.items()] for table in self._tables)
        differences = [(place, *item) for place, items in enumerate(deltas, 1) for item in items]
        return term_claim(self._term, self._variables, plain, differences)

    def term(self) -> Expression | None:
        """
        Return the term ``F``, or ``None`` for a recurrence that was typed.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].term()
            binomial(n, k)
        """
        return self._term

    def variables(self) -> tuple[Expression, ...]:
        """
        Return the main variable and the indices.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].variables()
            (n, k)
        """
        return self._variables

    def order(self, variable: Any = None) -> Number:
        """
        Return the order in a variable, by default the main one.

        For a certificate, the order in the main variable is that of the principal part.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: recurrence = fasenmyer(binomial(2*n, k), n, [k])[0]
            sage: recurrence.order(), recurrence.order(k)
            (1, 2)
        """
        place = 0 if variable is None else place_among(variable, self._variables)
        shifts = [point[place] for table in (self._tables if place else self._tables[:1]) for point in table]
        return ZZ(max(shifts, default=0) - min(shifts, default=0))

    @entry_point
    def verify(self, F: Any = None) -> bool:
        """
        Check exactly that the term, or another term ``F``, satisfies the recurrence.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: pascal = fasenmyer(binomial(n, k), n, [k])[0]
            sage: pascal.verify(), pascal.verify(binomial(n + 3, k)), pascal.verify(binomial(n, k)^2)
            (True, True, False)
        """
        if F is None and self._term is None:
            raise InvalidInput("this recurrence was typed, so verify needs a term")
        try:
            reading = self._read(term=F)
        except HypersumError:
            if F is not None:
                raise
            return False
        return reading.annihilates(self._operator(reading))

    @entry_point
    def shifted(self: Made, *steps: Any) -> Made:
        """
        Return the recurrence with these integers added to its variables.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].shifted(1, 1)
            F(n + 1, k + 1) - F(n, k + 1) - F(n, k) == 0
        """
        if len(steps) != len(self._variables) or not all(hasattr(step, "__index__") for step in steps):
            raise InvalidInput(f"a shift needs one integer for each of {self._variables}")
        reading = self._read()
        return self._make(
            type(self), reading, [reading.algebra.shifted(x, list(map(int, steps))) for x in reading.operators]
        )

    def normalized(self: Made) -> Made:
        """
        Return the shift of the recurrence in which no variable moves forward and each is somewhere unshifted.

        For a certificate this is said of the principal part.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].shifted(5, -2).normalized()
            F(n, k) - F(n - 1, k) - F(n - 1, k - 1) == 0
        """
        return self.shifted(*map(min, zip(*self._tables[0]))) if self._tables[0] else self

    def _combined(self: Made, other: Any, sign: int | None) -> Made:
        """The sum or difference, or with ``sign=None`` the combination without the last shift of the first table."""
        reading = self._read(other)
        own, others = reading.operators[: len(self._tables)], reading.operators[len(self._tables) :]
        first, second = reading.space.ring.one(), reading.space.ring(sign or 0)
        if sign is None:
            if not own[0] or not others[0]:
                raise InvalidInput("a recurrence that is zero has no term to eliminate")
            last = max(own[0])
            steps = [b - a for a, b in zip(last, max(others[0]))]
            others = [reading.algebra.shifted(operator, steps) for operator in others]
            divisor = own[0][last].gcd(others[0][last])
            first, second = others[0][last] // divisor, -own[0][last] // divisor
        sums = [
            collected([*((s, first * p) for s, p in a.items()), *((s, second * p) for s, p in b.items())])
            for a, b in zip(own, others)
        ]
        return self._make(type(self), reading, sums)

    def __add__(self: Made, other: Any) -> Made:
        return self._combined(other, 1)

    def __sub__(self: Made, other: Any) -> Made:
        return self._combined(other, -1)

    @entry_point
    def eliminate(self: Made, other: Any) -> Made:
        """
        Return the combination with a shift of ``other`` in which the furthest shifted term cancels.

        For certificates that is the last term of the principal part. ``+`` and ``-`` combine without a shift.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: pascal = fasenmyer(binomial(n, k), n, [k])[0]
            sage: longer = pascal + pascal.shifted(-1, 0)
            sage: longer.order(), longer.eliminate(pascal).order()
            (2, 1)
        """
        return self._combined(other, None)

    @entry_point
    def summed(self, *others: Any) -> Element:
        """
        Return the Ore polynomial that annihilates the sum over all indices, if the term has natural boundaries.

        With other recurrences of the term, it is the greatest common right divisor of their operators.
        :func:`sum_recurrence` is what proves a recurrence for given bounds.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].summed()
            Sn - 2
            sage: first, *others = fasenmyer(binomial(n, k)^2, n, [k], StructureSet.box(3, 3))
            sage: first.summed(*others)
            (n + 1)*Sn - 4*n - 2
        """
        items: list[Any] = [self, *others]
        parts = [item.certificate().principal_part() for item in items]
        if not all(parts):
            raise InvalidInput("the principal part is zero, so the sum has no recurrence from it")
        n = self._variables[0]
        rows = [
            [part.get(s, SR.zero()).subs({n: n + max(part)}) for s in range(max(part), min(part) - 1, -1)]
            for part in parts
        ]
        return common_right_divisor(rows, n)


class TermRecurrence(_OfTerm):
    r"""
    A recurrence `\sum_s a_s F(v - s) = 0` with polynomial coefficients. Instances come from :func:`fasenmyer`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: (pascal,) = fasenmyer(binomial(n, k), n, [k]); pascal
        F(n, k) - F(n - 1, k) - F(n - 1, k - 1) == 0
        sage: latex(pascal)
        F\left(n, k\right) - F\left(n - 1, k\right) - F\left(n - 1, k - 1\right) = 0
    """

    @staticmethod
    @entry_point
    def from_equation(equation: Any) -> TermRecurrence:
        """
        Return the recurrence of a linear equation for a symbolic function. Its first argument is the main variable.

        Denominators are cleared.

        EXAMPLES::

            sage: n, k = var("n k"); F = function("F")
            sage: absorption = TermRecurrence.from_equation(F(n, k) == n/k*F(n - 1, k - 1)); absorption
            k*F(n, k) - n*F(n - 1, k - 1) == 0
            sage: absorption.verify(binomial(n, k))
            True
        """
        variables, table = term_equation(equation)
        reading = _TablesInRing(variables, None, [table])
        return TermRecurrence(
            term=None, variables=variables, tables=[write_operator(reading.space, reading.operators[0])]
        )

    def _repr_(self) -> str:
        return self._show(self._tables[0], False) + " == 0"

    def _latex_(self) -> str:
        return self._show(self._tables[0], True) + " = 0"

    def coefficients(self) -> WrittenTable:
        """
        Return the dictionary from a shift ``(s, t, ...)`` to the factor of ``F(n - s, i - t, ...)``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].coefficients()
            {(0, 0): 1, (1, 0): -1, (1, 1): -1}
        """
        return dict(self._tables[0])

    def is_index_free(self) -> bool:
        """
        Return whether no coefficient depends on an index.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fasenmyer(binomial(n, k), n, [k])[0].is_index_free()
            True
        """
        return not any(c.has(index) for c in self._tables[0].values() for index in self._variables[1:])

    @entry_point
    def certificate(self) -> CertificateRecurrence:
        """
        Return the recurrence in certificate form.

        If the principal part of an index-free recurrence vanishes, it is first multiplied by a monomial in the indices.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: pascal = fasenmyer(binomial(n, k), n, [k])[0]
            sage: pascal.certificate()
            F(n, k) - 2*F(n - 1, k) + Delta_k(F(n - 1, k - 1)) == 0
            sage: (pascal - pascal.shifted(0, -1)).certificate().principal_part()
            {0: -1, 1: 2}
        """
        reading = self._read()
        algebra, (operator,) = reading.algebra, reading.operators
        is_free = operator and algebra.is_index_free(operator)
        principal, deltas = algebra.with_principal_part(operator) if is_free else algebra.telescoped(operator)
        if not algebra.is_index_free(principal):
            raise InvalidInput("the principal part of this recurrence depends on an index, so it is no certificate")
        return self._make(CertificateRecurrence, reading, [principal, *deltas])


class CertificateRecurrence(_OfTerm):
    r"""
    A recurrence `P_0 F + \sum_m \Delta_m (P_m F) = 0`, with forward differences in the indices.

    The *principal part* `P_0` has coefficients without the indices. Instances come from :func:`wegschaider`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: found = wegschaider(binomial(n, k), n, [k], degree=0)[0]; found
        F(n, k) - 2*F(n - 1, k) + Delta_k(F(n - 1, k - 1)) == 0
        sage: latex(found)
        F\left(n, k\right) - 2 \, F\left(n - 1, k\right) + \Delta_{k}\left(F\left(n - 1, k - 1\right)\right) = 0
    """

    def _text(self, typeset: bool) -> str:
        parts = [self._show(self._tables[0], typeset)]
        for index, table in zip(self._variables[1:], self._tables[1:]):
            inner = self._show(table, typeset)
            parts += [
                rf"\Delta_{{{latex(index)}}}\left({inner}\right)" if typeset else f"Delta_{index}({inner})"
            ] * bool(table)
        return " + ".join(parts) + (" = 0" if typeset else " == 0")

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def _operator(self, reading: _TablesInRing) -> ShiftTable:
        return reading.algebra.expanded(DeltaForm(reading.operators[0], reading.operators[1:]))

    def principal_part(self) -> dict[int, Expression]:
        """
        Return the dictionary from a shift ``s`` to the factor of ``F(n - s, ...)`` outside the differences.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: wegschaider(binomial(n, k)^2, n, [k])[0].principal_part()
            {0: n, 1: -4*n + 2}
        """
        return {point[0]: coefficient for point, coefficient in self._tables[0].items()}

    def delta_parts(self) -> list[WrittenTable]:
        """
        Return for each index the operator under its difference, as a dictionary from shifts to coefficients.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: wegschaider(binomial(n, k), n, [k], degree=0)[0].delta_parts()
            [{(1, 1): 1}]
        """
        return [dict(table) for table in self._tables[1:]]

    def certificate(self) -> CertificateRecurrence:
        """
        Return the recurrence itself, which is in certificate form already.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: found = wegschaider(binomial(n, k), n, [k])[0]
            sage: found.certificate() is found
            True
        """
        return self

    @entry_point
    def recurrence(self) -> TermRecurrence:
        """
        Return the recurrence with its differences written out.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: wegschaider(binomial(n, k), n, [k], degree=0)[0].recurrence()
            F(n, k) - F(n - 1, k) - F(n - 1, k - 1) == 0
        """
        reading = self._read()
        return self._make(TermRecurrence, reading, [self._operator(reading)])
