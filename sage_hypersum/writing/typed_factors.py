"""
Writing a term as a rational multiple of factors that the user typed.

Formally equal terms can differ at integers, as ``binomial(-3, k)`` and its quotient of factorials
do. An antidifference has to agree with the input there, so it is written in the input's own factors.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

from sage.functions.gamma import gamma
from sage.functions.other import binomial, factorial
from sage.misc.misc_c import prod
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression
from ..algebra import forms
from ..algebra.polyhedra import Polyhedron
from ..algebra.shift import UnknownZeros
from ..expressions.keys import distinct
from ..expressions.parts import as_power, integer_value, is_call, rewritten, subexpressions
from ..facts.knowledge import assumed_facts
from ..reading.factors import Reader
from ..terms.normal_form import tidy_numerator
from ..terms.similarity import pure_ratio
from ..terms.term import Term
from .rational_parts import write_rational
from .term_sums import write_term
from .view import View

# More products than this are not needed to find one in each class of similar terms, in any real input.
_PRODUCTS = 200


def evaluable(expression: Expression, integers: Sequence[Expression]) -> Expression:
    """With gamma values for the binomials that Sage refuses, since their lower argument may be a fraction."""

    def is_whole(argument: Expression) -> bool:
        plain = rewritten(argument, lambda part: SR.one() if is_call(part, "floor", "ceil") else None).expand()
        slopes = [plain.coefficient(x) for x in integers]
        rest = (plain - sum(a * x for a, x in zip(slopes, integers))).expand()
        return all(integer_value(x) is not None for x in (*slopes, rest))

    def rule(part: Expression) -> Expression | None:
        if part.operator() != binomial:
            return None
        top, bottom = part.operands()
        if is_whole(bottom) or is_whole(top - bottom) or gamma(top + 1).is_infinity():
            return part
        return gamma(top + 1) / gamma(bottom + 1) / gamma(top - bottom + 1)

    return rewritten(expression, rule)


class TypedFactors:
    """The products of the factors of an expression that are not rational functions."""

    def __init__(self, reader: Reader, expression: Expression) -> None:
        self.reader, self.space = reader, reader.space
        self._integers = [*self.space.symbols, *assumed_facts(expression.variables()).integers()]
        products = self._products(expression, 1)
        self.pure_parts = [(product, term) for product in products for term in reader.terms(product)]
        # Sage cannot evaluate a held product, and sines are sums of terms.
        usable = (
            item
            for item in self.pure_parts
            if not any(
                is_call(x, "product", "sin", "cos", "sinh", "cosh") and reader.varies(x)
                for x in subexpressions(item[0])
            )
        )
        self.pure_parts = [(self._safe(product), term) for product, term in usable]

    def _products(self, expression: Expression, sign: int) -> list[Expression]:
        head, operands = expression.operator(), expression.operands()
        if head is add_vararg:
            return distinct(x for operand in operands for x in self._products(operand, sign))
        if head is mul_vararg:
            return self._multiply([self._products(operand, sign) for operand in operands])
        base, exponent = as_power(expression)
        if exponent != 1:
            products = self._products(base, sign if exponent > 0 else -sign)
            return [products[0] ** abs(exponent)] if len(products) == 1 else self._multiply([products] * abs(exponent))
        is_plain = head is None or not expression.variables()
        if not is_plain and self.space.base is not None and self.reader.varies(expression):
            is_plain = all(term.is_rational() for term in self.reader.terms(expression))
        return [SR.one() if is_plain else expression**sign]

    @staticmethod
    def _multiply(factors: Sequence[list[Expression]]) -> list[Expression]:
        result = [SR.one()]
        for products in factors:
            result = distinct(x * y for x in result for y in products)[:_PRODUCTS]
        return result

    def _safe(self, product: Expression) -> Expression:
        """The product with gamma in place of the functions that Sage cannot evaluate everywhere."""
        factors = []
        for factor in product.operands() if product.operator() is mul_vararg else [product]:
            base, exponent = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
            head, operands = base.operator(), base.operands()
            if head == factorial and repr(exponent).startswith("-") and "-" in repr(operands[0]):
                factor = gamma(operands[0] + 1) ** exponent
            elif is_call(base, "binomial") and self.reader.varies(base):
                factor = evaluable(base, self._integers) ** exponent
            factors.append(factor)
        return prod(factors, SR.one())

    def write(self, term: Term) -> Expression | None:
        """The term in the typed factors that leave it the fewest poles at integers, if any are similar to it."""
        options = []
        for product, pure in self.pure_parts:
            ratio = pure_ratio(term, pure)
            if ratio is not None:
                rational = tidy_numerator(Term(term.shift, term.coefficient * ratio, term.poly) / _rational(pure))
                written = write_rational(View(self.space), rational) * product
                options.append((_integer_poles(rational), len(rational.poles()), len(repr(written)), written))
                if _has_only_factorials(product):
                    # These mean the same in every form, so their arguments may move: (k + 1)/(k + 1)! is 1/k!.
                    region = Polyhedron(term.shift.rank, [forms.variable(term.shift.rank, 0), *pure.regularity()])
                    moved = write_term(pure * rational, View(self.space), region)
                    options.append((*options[-1][:2], len(repr(moved)), moved))
        return min(options, key=lambda option: option[:3])[3] if options else None


def _has_only_factorials(product: Expression) -> bool:
    head = product.operator()
    if head is mul_vararg or head is operator.pow:
        return all(map(_has_only_factorials, product.operands()))
    return bool(head in (None, add_vararg, factorial))


def _rational(term: Term) -> Term:
    return Term(term.shift, term.coefficient, term.poly)


def _integer_poles(term: Term) -> int:
    try:
        return sum(term.shift.zeros(pole) is not None for pole in term.poles())
    except UnknownZeros:
        return len(term.poles())
