r"""
Creative telescoping.

For a term `F(n, k)`, Zeilberger's algorithm finds polynomials `c_i(n)` and a rational function `R` with

.. MATH:: \sum_i c_i(n) F(n+i, k) = G(n, k+1) - G(n, k), \qquad G = R F.

This is an identity of terms. To get a recurrence for a sum with given bounds, use :func:`sum_recurrence`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.ring import SR

from ..algebra.factored import ONE
from ..algebra.polynomials import Poly, compose
from ..errors import NotHypergeometric, Undecided, UndefinedSum
from ..expressions.parts import Expression
from ..facts.isolation import released
from ..facts.knowledge import pinned
from ..reading.arguments import as_expression, as_symbols
from ..reading.independence import require_independent, require_nonzero
from ..reading.planning import exactly, with_space
from ..reading.space import Space
from ..reading.summands import read_classes, vanishes
from ..recurrences.relation import primitive_operator
from ..telescoping.zeilberger import telescope
from ..terms.normal_form import normal_form, tidy_numerator
from ..terms.similarity import adds_to_zero, collect, kernel_ratio
from ..terms.term import Term
from ..writing.ore_operators import ore_operator
from ..writing.presenter import write_coefficients
from ..writing.term_sums import write_sum, write_unfolded
from ..writing.typed_factors import evaluable
from ..writing.view import View
from .entry import entry_point, run_guarded
from .result import Result, linear_combination


class _Found:
    """
    The telescoper in the ring. ``classes`` are the terms on the residue classes of ``k``.

    With a ``step`` above 1, ``n`` has fractional slopes, and the main variable stands for ``n/step``.
    The operator may then go in smaller strides; ``between`` holds the term after each stride within a step.
    """

    def __init__(self, space: Space, classes: list[list[Term]], step: int, between: Sequence[Term] = ()) -> None:
        self.space, self.classes, self.step, self.stride = space, classes, step, step // (len(between) + 1)
        self.terms = collect([term for terms in classes for term in terms])
        self.telescoping = telescope(self.terms, 0, 1, between) if self.terms else None
        self.operator = self.telescoping.operator if self.telescoping else [space.ring.one()]
        self.order = self.stride * (len(self.operator) - 1)

    def _in_n(self, expression: Expression) -> Expression:
        n = self.space.symbols[0]
        return expression if self.step == 1 else expression.subs({n: n / self.step})

    def coefficients(self) -> list[Expression]:
        space = self.space
        if self.step == 1 or space.base is not None:
            written = [self._in_n(c) for c in write_coefficients(View(space), self.operator)]
        else:
            written = write_coefficients(View(space), self._stretched()[0])
        return [SR.zero() if i % self.stride else written[i // self.stride] for i in range(self.order + 1)]

    def _stretched(self) -> tuple[list[Poly], Poly]:
        """The operator in ``n`` itself without content, and the number that it was divided by."""
        shift = self.space.plain
        return primitive_operator(shift, [compose(p, 0, shift.gens[0] / self.step) for p in self.operator])

    def certificate(self, typed: Expression) -> Expression:
        space, view = self.space, View(self.space)
        typed = evaluable(typed, space.symbols)
        found = self.telescoping.antidifferences if self.telescoping else []
        require_nonzero(space, {factor for term in found for factor in term.coefficient.denominator().powers})
        scale = space.polynomial(self._stretched()[1]) if self.step > 1 and space.base is None else 1
        if len(self.classes) > 1:
            applied = [
                collect([x.shifted(0, i).times(ONE, c) for i, c in enumerate(self.operator) if c for x in terms])
                for terms in self.classes
            ]
            return self._in_n(write_unfolded(space, 1, found, applied)) / typed / scale
        if len(self.terms) > 1:
            return self._in_n(write_sum([normal_form(term) for term in found], view, None)) / typed / scale
        if not found:
            return SR.zero()
        ratio = tidy_numerator(found[0].times(self.terms[0].factored().coefficient ** -1))
        return self._in_n(view.polynomial(ratio.poly) * view.factored(ratio.coefficient)) / scale


class Telescoper(Result):
    r"""
    A telescoper of least order with its certificate. Instances come from :func:`zeilberger`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: telescoper = zeilberger(binomial(n, k), n, k); telescoper
        F(n + 1, k) - 2*F(n, k) == G(n, k + 1) - G(n, k)
        sage: latex(telescoper)
        F\left(n + 1, k\right) - 2 \, F\left(n, k\right) = G\left(n, k + 1\right) - G\left(n, k\right)
        sage: loads(dumps(telescoper)).verify()
        True
    """

    _saved = ("term", "variable", "index", "base", "coefficients", "certificate")

    def __init__(self, *, term: Expression, space: Space, found: _Found) -> None:
        self._term, (self._variable, self._index), self._base = term, space.symbols, space.base
        self._found = found

    # Both are written only when they are asked for: that can cost more than finding them.
    @cached_property
    def _coefficients(self) -> list[Expression]:
        return released(run_guarded(self._found.coefficients))

    @cached_property
    def _certificate(self) -> Expression:
        return released(run_guarded(lambda: self._found.certificate(self._term)))

    def _lasting(self) -> dict[str, Any]:
        return dict(vars(self))

    def _text(self, typeset: bool) -> str:
        def call(name: str, first: Expression, second: Expression) -> str:
            return rf"{name}\left({latex(first)}, {latex(second)}\right)" if typeset else f"{name}({first}, {second})"

        n, k = self._variable, self._index
        labels = [call("F", n + i, k) for i in range(len(self._coefficients))]
        left = linear_combination(self._coefficients, labels, typeset)
        return f"{left} {'=' if typeset else '=='} {call('G', n, k + 1)} - {call('G', n, k)}"

    def _repr_(self) -> str:
        return self._text(False)

    def _latex_(self) -> str:
        return self._text(True)

    def term(self) -> Expression:
        """
        Return the term ``F``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k), n, k).term()
            binomial(n, k)
        """
        return self._term

    def coefficients(self) -> list[Expression]:
        """
        Return the factors of ``F(n, k)``, ``F(n + 1, k)``, ...: polynomials with no common content.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^2, n, k).coefficients()
            [-4*n - 2, n + 1]
        """
        return list(self._coefficients)

    @entry_point
    def certificate(self) -> Expression:
        """
        Return ``G/F``. It is a rational function unless ``F`` is a sum of dissimilar terms or
        has a fractional slope in ``k``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k), n, k).certificate()
            k/(k - n - 1)
        """
        return self._certificate

    def order(self) -> Any:
        """
        Return the order.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^5, n, k).order()
            3
        """
        return ZZ(self._found.order if hasattr(self, "_found") else len(self._coefficients) - 1)

    @entry_point
    def operator(self) -> Any:
        """
        Return the telescoper as a Sage Ore polynomial over the rational functions.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: zeilberger(binomial(n, k)*x^k, n, k).operator()
            Sn - x - 1
        """
        return ore_operator(self._coefficients, self._variable, self._base)

    @entry_point
    def verify(self) -> bool:
        """
        Check the identity exactly, from the expressions that the other methods return.

        A failure that a relation between the constants might explain is ``Undecided``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: zeilberger(binomial(n, k)^2*binomial(n + k, k)^2, n, k).verify()
            True
        """
        symbols = [self._variable, self._index]
        if any(c.has(self._index) for c in self._coefficients) or all(c.is_trivial_zero() for c in self._coefficients):
            return False
        try:
            return _holds(symbols, self._base, self._term, self._coefficients, self._certificate)
        except (NotHypergeometric, UndefinedSum):
            return False


def _holds(
    symbols: list[Expression],
    base: Expression | None,
    term: Expression,
    coefficients: list[Expression],
    ratio: Expression,
) -> bool:
    (n, k), inputs = symbols, [term, ratio * term, *coefficients]

    def check(space: Space) -> bool:
        if not (holds := is_formal_identity(space)):
            require_independent(
                space, space.plain.gens[space.plain.first_parameter :][: len(space.atoms)], "the identity fails"
            )
        return holds

    def is_formal_identity(space: Space) -> bool:
        moduli, classes = read_classes(space, inputs)
        if moduli != [1, 1]:
            left = sum(c * term.subs({n: n + i}) for i, c in enumerate(coefficients))
            return vanishes(space, left + inputs[1] - inputs[1].subs({k: k + 1}))
        terms, right, *factors = classes[0, 0]
        left = [c * x.shifted(0, i) for i, factor in enumerate(factors) for c in factor for x in terms]
        return adds_to_zero([*left, *right, *(-x.shifted(1, 1) for x in right)])

    return with_space(symbols, inputs, check, exactly(base))


def _strides(rows: list[list[list[Term]]]) -> Iterator[list[Term]]:
    """
    For each stride that keeps the term similar, the least first: the terms that it passes within one step.

    The fractions may cancel, as those of ``pochhammer(-n/2, k)*pochhammer((1 - n)/2, k)`` do.
    """
    if all(len(classes) == len(classes[0]) == 1 for classes in rows):
        first, *later = (classes[0][0] for classes in rows)
        for stride in (d for d in range(1, len(rows)) if len(rows) % d == 0):
            between = later[stride - 1 :: stride]
            ratios = [kernel_ratio(term, first) for term in between]
            if None not in ratios:
                yield [first.kernel().times(x.coefficient * r, x.poly) for x, r in zip(between, ratios) if r]
    yield []


@entry_point
def zeilberger(F: Any, n: Any, k: Any, q: Any = None) -> Telescoper:
    """
    Return the :class:`Telescoper` of least order for ``F``.

    INPUT:

    - ``F`` -- a hypergeometric term in ``n`` and ``k``, or a sum of such terms
    - ``n``, ``k`` -- symbols; all other symbols are generic parameters
    - ``q`` -- the base of a q-term, if it does not show in a q-function or as a symbol

    The order is not capped. If there is no telescoper, Abramov's criterion shows that and
    :class:`NoTelescoper` is raised. With a fractional slope in ``n`` the recurrence goes in larger steps.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: zeilberger(binomial(n, k)^2, n, k)
        (n + 1)*F(n + 1, k) - (4*n + 2)*F(n, k) == G(n, k + 1) - G(n, k)
        sage: zeilberger(1/(n^2 + k^2), n, k)
        Traceback (most recent call last):
        ...
        NoTelescoper: there is no telescoper: the denominator k^2 + n^2 cannot be summed away, ...
    """
    symbols = as_symbols(main_variable=n, index=k)
    term = pinned(as_expression(F), symbols)

    def solve(space: Space) -> Telescoper:
        (step, modulus), classes = read_classes(space, [term])
        rows = [[classes[r, residue][0] for residue in range(modulus)] for r in range(step)]
        for between in _strides(rows):
            found = _Found(space, rows[0], step, between)
            telescoper = Telescoper(term=term, space=space, found=found)
            # A later assumption could rewrite a certificate that is not rational, and constants may need respelling.
            if len(found.classes) > 1 or len(found.terms) > 1 or not space.is_final():
                _ = telescoper._certificate
            # What was found for the multiples of ``step`` holds for all n, unless the term rounds n.
            if step == 1 or telescoper.verify():
                return telescoper
        raise Undecided(f"the telescoper of {term} depends on {symbols[0]} modulo {step}; substitute for it")

    return with_space(symbols, [term], solve, q)
