"""Telescopers of typed terms, whose slopes may be fractions, and the check of a written one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from sage.symbolic.ring import SR

from ..._types import Expression, Poly
from ...algebra.factored import ONE
from ...algebra.operators import primitive_operator
from ...algebra.polynomials import compose
from ...errors import NotHypergeometric, Undecided, UndefinedSum
from ...expressions.equation import BaseChoice, exactly
from ...reading.independence import require_independent, require_nonzero
from ...reading.planning import with_space
from ...reading.space import Space
from ...reading.summands import read_classes, vanishes
from ...telescoping.zeilberger import telescope
from ...terms.normal_form import normal_form, tidy_numerator
from ...terms.similarity import adds_to_zero, collect, constant_factors, pure_ratio
from ...terms.term import Term
from ...writing.presenter import write_coefficients
from ...writing.term_sums import write_sum, write_unfolded
from ...writing.typed_factors import evaluable
from ...writing.view import View


class FoundTelescoper:
    """
    The telescoper in the ring. ``classes`` are the terms on the residue classes of ``k``.

    With a ``step`` above 1, ``n`` has fractional slopes, and the main variable stands for ``n/step``.
    The operator may then go in smaller strides; ``between`` holds the term after each stride within a step.
    """

    def __init__(
        self, typed: Expression, space: Space, classes: list[list[Term]], step: int, between: Sequence[Term] = ()
    ) -> None:
        self.space, self.classes, self.step, self.stride = space, classes, step, step // (len(between) + 1)
        self.typed, self.terms = typed, collect([term for terms in classes for term in terms])
        if has_constants := not all(constant.is_symbol() for constant in space.constants):
            require_nonzero(space, constant_factors(self.terms))
        self.telescoping = telescope(self.terms, 0, 1, between) if self.terms else None
        self.operator = self.telescoping.operator if self.telescoping else [space.ring.one()]
        if has_constants:
            require_nonzero(space, [self.operator[-1]])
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

    def _evaluable(self) -> Expression:
        return evaluable(self.typed, self.space.symbols)

    @cached_property
    def certificate(self) -> Expression:
        space, view = self.space, View(self.space)
        found = self.telescoping.antidifferences if self.telescoping else []
        require_nonzero(space, {factor for term in found for factor in term.coefficient.denominator().powers})
        scale = space.polynomial(self._stretched()[1]) if self.step > 1 and space.base is None else 1
        if len(self.classes) > 1:
            applied = [
                collect([x.shifted(0, i).times(ONE, c) for i, c in enumerate(self.operator) if c for x in terms])
                for terms in self.classes
            ]
            return self._in_n(write_unfolded(space, 1, found, applied)) / self._evaluable() / scale
        if len(self.terms) > 1:
            return self._in_n(write_sum([normal_form(term) for term in found], view, None)) / self._evaluable() / scale
        if not found:
            return SR.zero()
        ratio = tidy_numerator(found[0].times(self.terms[0].factored().coefficient ** -1))
        return self._in_n(view.polynomial(ratio.poly) * view.factored(ratio.coefficient)) / scale


def _strides(rows: list[list[list[Term]]]) -> Iterator[list[Term]]:
    """
    For each stride that keeps the term similar, the least first: the terms that it passes within one step.

    The fractions may cancel, as those of ``pochhammer(-n/2, k)*pochhammer((1 - n)/2, k)`` do.
    """
    if all(len(classes) == len(classes[0]) == 1 for classes in rows):
        first, *later = (classes[0][0] for classes in rows)
        for stride in (d for d in range(1, len(rows)) if len(rows) % d == 0):
            between = later[stride - 1 :: stride]
            ratios = [pure_ratio(term, first) for term in between]
            if None not in ratios:
                yield [first.pure().times(x.coefficient * r, x.poly) for x, r in zip(between, ratios) if r]
    yield []


def is_telescoper(
    symbols: list[Expression],
    base: Expression | None,
    term: Expression,
    coefficients: list[Expression],
    ratio: Expression,
) -> bool | None:
    """``None`` if the certificate times the term cannot be read."""
    # The certificate of a sum of terms has that sum below, in a spelling that has to cancel.
    for spelled in (lambda: term, lambda: evaluable(term, symbols)):
        with suppress(NotHypergeometric):
            return _telescopes(symbols, base, term, coefficients, ratio * spelled())
    return None


def _telescopes(
    symbols: list[Expression],
    base: Expression | None,
    term: Expression,
    coefficients: list[Expression],
    antidifference: Expression,
) -> bool:
    (n, k), inputs = symbols, [term, antidifference, *coefficients]

    def check(space: Space) -> bool:
        if not (holds := is_formal_identity(space)):
            require_independent(
                space, space.plain.gens[space.plain.first_parameter :][: len(space.constants)], "the identity fails"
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

    if any(c.has(k) for c in coefficients) or all(c.is_trivial_zero() for c in coefficients):
        return False
    try:
        return with_space(symbols, inputs, check, exactly(base))
    except UndefinedSum:
        return False


def find_telescoper(term: Expression, symbols: list[Expression], q: BaseChoice) -> FoundTelescoper:
    def solve(space: Space) -> FoundTelescoper:
        (step, modulus), classes = read_classes(space, [term])
        rows = [[classes[r, residue][0] for residue in range(modulus)] for r in range(step)]
        for between in _strides(rows):
            found = FoundTelescoper(term, space, rows[0], step, between)
            # A later assumption could rewrite a certificate that is not rational, and constants may need respelling.
            if len(found.classes) > 1 or len(found.terms) > 1 or not space.is_final():
                _ = found.certificate
            # What was found for the multiples of ``step`` holds for all n, unless the term rounds n.
            if step == 1 or is_telescoper(symbols, space.base, term, found.coefficients(), found.certificate):
                return found
        raise Undecided(f"the telescoper of {term} depends on {symbols[0]} modulo {step}; substitute for it")

    return with_space(symbols, [term], solve, q)
