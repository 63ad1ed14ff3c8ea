"""From a solution that is right for large ``n`` to an expression, with the least ``n`` from which it is right."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sage.functions.generalized import kronecker_delta
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..algebra.tower import Tower
from ..errors import HypersumError, Undecided
from ..expressions.enclosures import is_zero
from ..expressions.equation import ORDINARY
from ..expressions.parts import has_pole
from ..reading.independence import require_nonzero
from ..reading.planning import with_space
from ..reading.space import Space
from ..reading.summands import vanishes_in_normal_form
from ..recurrences.periodic import Periodic, from_section
from ..recurrences.relation import Values
from ..recurrences.traces import Solution, trace
from ..terms.normal_form import normal_form
from ..terms.similarity import collect, difference
from ..terms.term import Term
from .plain.quasi_polynomials import split_polynomials, write_quasi_polynomial
from .radicals import embeddings, sum_of_conjugates
from .rational_parts import is_too_long_to_vary, shortest
from .term_sums import write_sum
from .trigonometric import write_conjugate_pair
from .view import View

# Factorials of fractions with a larger denominator than this are no help to a reader.
_FRACTIONS = 6
# Nor is a formula with more characters than this, whose proof for the other classes takes seconds.
_FRACTIONAL_LENGTH = 800


def finite_value(expression: Expression, symbol: Expression, value: Expression) -> Expression | None:
    """What ``subs`` gives, or ``None`` if it fails or gives no number."""
    try:
        result = expression.subs({symbol: value})
    except (ArithmeticError, ValueError, RuntimeError):
        return None
    return None if has_pole(result) else result


def write_value(space: Space, terms: list[Term], regime: Regime) -> Expression:
    """A value of a sequence, which may depend on the integer parameters."""
    terms = [normal_form(term, regime) for term in terms]
    for term in terms:
        _keep_finite(term, regime)
    return write_sum(terms, View(space), regime.region())


def _keep_finite(term: Term, regime: Regime) -> None:
    for length in term.regularity():
        regime.require(length)
    for factor in term.poles():
        regime.avoid(factor)


class Formula:
    """
    The expression for a solution, whose variable is ``n - offset``.

    ``values`` are those of the sequence; they are compared with it below the start of the regime.
    """

    def __init__(self, space: Space, solution: Solution, values: Values, offset: Form | None = None) -> None:
        self.space, self.regime, self.values = space, solution.regime, values
        self.parts = [(tower, self._normalised(part)) for tower, part in solution.parts]
        terms = [term for _, part in self.parts for term in part.terms()]
        require_nonzero(space, {f for term in terms for f in term.coefficient.denominator().powers})
        self.finite_from, safe_from = self._finite_from()
        self.view = View(space, self.regime.main, offset, start=self.finite_from)
        self.expression = sum_of_conjugates([(tower, self._write(tower, part)) for tower, part in self.parts])
        failing = [n for n in range(self.finite_from, safe_from) if self._written_value(n) is None]
        self.finite_from = max([self.finite_from, *(n + 1 for n in failing)])
        self.start = max(self.regime.start, self.finite_from)
        check_limit("exceptions", self.start, "the first n at which the general formula is known to hold")
        while self.start > self.finite_from and self._error(self.start - 1) == []:
            self.start -= 1

    def _normalised(self, part: Periodic) -> Periodic:
        return part.map(lambda term: normal_form(term, self.regime))

    def _finite_from(self) -> tuple[int, int]:
        """From where each term is finite on its own residue class, and from where on all classes."""
        regime, own, everywhere = self.regime, 0, 0
        for _, part in self.parts:
            for residue, terms in enumerate(part.classes):
                section = Regime(regime.shift, regime.main, regime.parameters)
                for term in terms:
                    _keep_finite(term, section)
                own = max(own, part.period * (section.start - 1) + residue + 1)
                everywhere = max(everywhere, part.period * section.start)
                regime.absorb(section, part.period, residue)
        return own, everywhere

    def _region(self, period: int, residue: int) -> Polyhedron:
        lowest = forms.variable(self.space.rank, self.regime.main, 1, -(self.finite_from // period))
        return self.regime.section(period, residue).conditions.where(lowest)

    def _write(self, tower: Tower, part: Periodic) -> Expression:
        views = [replace(self.view, roots=roots) for roots in embeddings(self.space, tower)]
        if part.period == 1:
            real = write_conjugate_pair(part.classes[0], tower, views[0], self._region(1, 0))
            if real is not None:
                return real
            return sum((write_sum(part.classes[0], view, self._region(1, 0)) for view in views), SR.zero())
        if is_too_long_to_vary(part.terms()):
            return sum((self._write_classes(part, view, False) for view in views), SR.zero())
        options = [sum((self._write_classes(part, view, x) for view in views), SR.zero()) for x in (True, False)]
        if not tower.relations:
            polynomials, others = split_polynomials(part)
            if any(polynomials):
                rest = shortest(self._write_classes(others, self.view, x) for x in (True, False))
                options.append(write_quasi_polynomial(polynomials, self.view) + rest)
            options += self._in_fractions(part, options[0])
        return shortest(options)

    def _in_fractions(self, part: Periodic, written: Expression) -> list[Expression]:
        """The formula of one class, if with factorials of fractions it is right on all of them."""
        space, view, n = self.space, self.view, self.space.symbols[self.regime.main]
        if self.regime.parameters or view.offset or space.base is not None or part.period > _FRACTIONS:
            return []
        if not all(any(x.risings for x in terms) for terms in part.classes) or any(x.generators for x in part.terms()):
            return []
        places = [SR(j) for j in range(self.finite_from, max(self.finite_from, self.regime.start) + 2 * part.period)]
        options: list[Expression] = []
        for residue, terms in enumerate(part.classes):
            option = write_sum(
                terms,
                replace(view.on_class(part.period, residue), is_fractional=True),
                self._region(part.period, residue),
            )
            if len(repr(option)) > min([_FRACTIONAL_LENGTH, *(len(repr(x)) - 1 for x in options)]):
                continue
            gaps = (finite_value(option - written, n, j) for j in places)
            if all(gap is not None and is_zero(gap) is not False for gap in gaps):
                with suppress(HypersumError):
                    if with_space(
                        [n], [option - written], partial(vanishes_in_normal_form, option - written), ORDINARY
                    ):
                        options.append(option)
        return options

    def _write_classes(self, part: Periodic, view: View, spread: bool) -> Expression:
        """Terms that all classes share need no indicator. They are the same in ``n`` with ``spread``, else in ``j``."""
        period, classes, result = part.period, [list(terms) for terms in part.classes], SR.zero()
        index = self.regime.main
        for term in part.classes[0]:
            whole = from_section(term, index, period, 0) if spread else term
            if whole is None:
                continue
            copies = Periodic(part.shift, index, [[whole]]).refine(period).classes if spread else [[term]] * period
            rest = [difference(terms, copy) for terms, copy in zip(classes, copies)]
            if all(len(after) < len(before) for after, before in zip(rest, classes)):
                classes = [[normal_form(x, self.regime) for x in terms] for terms in rest]
                if spread:
                    result += write_sum([normal_form(whole, self.regime)], view, self._region(1, 0))
                else:
                    result += write_sum([term], view.on_class(period, None), self._region(period, 0))
        for residue, terms in enumerate(classes):
            if terms:
                on_class = view.on_class(period, residue)
                result += on_class.indicator() * write_sum(terms, on_class, self._region(period, residue))
        return result

    def _point(self, n: int) -> Expression:
        offset = self.view.offset
        return self.space.form(forms.plus(offset, n)) if offset else SR(n)

    def _written_value(self, n: int) -> Expression | None:
        return finite_value(self.expression, self.space.symbols[self.regime.main], self._point(n))

    def _error(self, n: int) -> list[Term] | None:
        """The value of the sequence less that of the formula; ``None`` if the first is missing."""
        try:
            value = self.values(n)
        except Undecided:
            return None
        own = [x for tower, part in self.parts for term in part.value(n) for x in trace(term, tower)]
        return None if value is None else difference(value, collect(own))

    def corrected(self, is_wanted: Callable[[int], bool] | None = None) -> tuple[Expression, list[Expression]]:
        """The expression with a term for each exceptional small ``n``, and the ``n`` at which that is impossible."""
        result, failures = self.expression, []
        for n in filter(is_wanted or (lambda _: True), range(self.start)):
            value = self.values(n)
            if value is None:
                continue
            if n >= self.finite_from and (terms := self._error(n)) is not None:
                error = write_value(self.space, terms, self.regime)
            elif (written := self._written_value(n)) is not None:
                error = (write_value(self.space, value, self.regime) - written).expand()
            else:
                failures.append(self._point(n))
                continue
            result += error * kronecker_delta(self.space.symbols[self.regime.main], self._point(n))
        return result, failures


def best_formula(formulas: Iterable[Formula]) -> Formula | None:
    options = list(formulas)
    if len(options) <= 1:
        return next(iter(options), None)
    return min(options, key=lambda formula: (formula.start, len(repr(formula.expression))))
