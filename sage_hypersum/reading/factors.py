"""Reading a Sage expression as a hypergeometric summand."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from sage.functions.gamma import gamma, gamma1
from sage.functions.log import exp
from sage.functions.other import factorial
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, e
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Fraction, Number, Poly
from ..algebra import forms
from ..algebra.factored import ONE, Factored, normalise
from ..algebra.forms import Form
from ..algebra.messages import Source
from ..algebra.polyhedra import Polyhedron
from ..errors import NotHypergeometric, Undecided
from ..expressions.keys import same
from ..expressions.parts import (
    as_power,
    integer_value,
    is_algebraic,
    is_call,
    is_power,
    rational_value,
    replaced,
    subexpressions,
)
from ..expressions.sequence_calls import is_sequence
from ..functions.rising import pochhammer
from ..functions.structure import key_of
from ..terms import tree
from ..terms.term import Term, step_of_class
from ..terms.tree import Addition, Inverse, Leaf, Node, Product, Run, When
from .case_splits import innermost_split, split_of
from .fractions import Affine, FractionalSlope, FractionReader, NotRational, as_rational, simplest, split_fraction
from .independence import are_independent
from .respelling import gamma_arguments, gamma_in_units, gamma_of_fraction
from .sequences.contiguous import is_contiguous, read_contiguous
from .sequences.generators import catalan_term, read_sequence
from .space import Replan, Space, Spelling

# The unit in the exponents, the weight of the first exponential and the sign of the second.
_WAVES = {"cos": (I, SR(1) / 2, 1), "sin": (I, -I / 2, -1), "cosh": (1, SR(1) / 2, 1), "sinh": (1, SR(1) / 2, -1)}


def _bad_exponent(source: Expression, wanted: str) -> NotHypergeometric:
    part = "argument" if is_call(source, *_WAVES) else "exponent"
    return NotHypergeometric(f"the factor {source} is not hypergeometric: its {part} is not {wanted}")


class Reader(FractionReader):
    """Reads summands. ``region`` is where they will be evaluated; all variables are nonnegative by default."""

    def __init__(
        self,
        space: Space,
        images: Mapping[int, Form] | None = None,
        region: Polyhedron | None = None,
        plain: bool = False,
    ) -> None:
        super().__init__(space, images)
        self.shift = space.plain if plain else space.shift
        self.region = region or Polyhedron(space.rank, (forms.variable(space.rank, i) for i in range(space.rank)))
        self.origin = forms.constant(space.rank, 0)
        # The later cases come up again on each side of a split inside an earlier test.
        self._splits: dict[Hashable, Node] = {}

    def terms(self, expression: Expression) -> list[Term]:
        """The dissimilar terms that ``expression`` is formally."""
        try:
            return tree.formal_terms(self.shift, self.node(expression))
        except FractionalSlope as slope:
            symbol = self.space.symbols[slope.index]
            raise NotHypergeometric(
                f"{slope.source} is not hypergeometric in {symbol}, only in steps of {slope.modulus}"
            ) from None

    def node(self, expression: Expression) -> Node:
        head, operands = expression.operator(), expression.operands()
        if head is mul_vararg:
            return self._product(operands)
        if as_power(expression)[1] != 1:
            return self._product([expression])
        leaf = self.polynomial_leaf(expression)
        if leaf is not None:
            return leaf
        if head is add_vararg:
            return Addition([self.node(operand) for operand in operands])
        if (call := innermost_split(expression, self.varies)) is not None:
            if (key := key_of(expression)) not in self._splits:
                self._splits[key] = self._by_cases(expression, call)
            return self._splits[key]
        if is_power(expression):
            return self.exponential(operands[0], operands[1], expression)
        if head == exp:
            return self.exponential(SR(e), operands[0], expression)
        return self.function(expression)

    def polynomial_leaf(self, expression: Expression) -> Node | None:
        if _gamma_argument(expression) is not None:
            return None
        try:
            return self.leaf(self.fraction(expression, divide=False))
        except NotRational:
            return None

    def leaf(self, value: Fraction) -> Leaf:
        numerator, denominator = split_fraction(value)
        return Leaf([Term(self.shift, self.shift.factor(denominator) ** -1, numerator)] if numerator else [])

    def function(self, expression: Expression) -> Node:
        head, operands = expression.operator(), expression.operands()
        argument = _gamma_argument(expression)
        if argument is not None:
            self.space.prefers_factorials &= head != gamma1
            form, offset = self.affine(operands[0], expression)
            step = int(head == factorial)
            return self._gamma(
                Affine(form, offset + step) if offset else Affine(forms.plus(form, step), offset), expression
            )
        if is_call(expression, "binomial"):
            return self._binomial(operands[0], operands[1], expression)
        if head == pochhammer:
            return self._pochhammer(operands[0], operands[1], expression)
        if is_call(expression, "product"):
            return self._held_product(expression, *operands)
        if is_call(expression, *_WAVES):
            return self._wave(expression)
        if is_call(expression, "catalan_number"):
            return self._catalan(operands[0], expression)
        if self.space.allows_sequences and self.space.base is None:
            if is_contiguous(self, expression):
                return read_contiguous(self, expression, self.region, Reader(self.space).node)
            if is_sequence(expression):
                return read_sequence(self, expression, Reader(self.space).node)
        names = ", ".join(repr(x) for x in expression.variables() if self.varies(x))
        raise NotHypergeometric(f"the factor {expression} is not a hypergeometric term in {names}")

    def _catalan(self, index: Expression, source: Expression) -> Node:
        form, offset = self.affine(index, source)
        if offset:
            raise NotHypergeometric(f"the index of the factor {source} is not an integer")
        self.space.has_catalan = True
        return When(
            form, Leaf([catalan_term(self.shift, form)] if not forms.is_constant(form) or form[-1] >= 0 else [])
        )

    def _by_cases(self, expression: Expression, call: Expression) -> Node:
        """The expression on each side of the hyperplane of a case split inside it."""

        def with_value(place: int) -> Node:
            return self.node(replaced(expression, lambda part: values[place] if same(part, call) else None))

        gap, values = split_of(call)
        if is_call(call, "abs", "sgn") and (product := self._factored_call(call)) is not None:
            return self.node(replaced(expression, lambda part: product if same(part, call) else None))
        slopes, rest = self.rational_form(gap, call)
        if (constant := as_rational(rest)) is None:
            if is_call(call, "kronecker_delta") and _is_irrational(self.expression(rest)):
                return with_value(0)
            raise NotHypergeometric(f"in {call}, an integer is compared with a parameter or an irrational number")
        form, source = forms.integral([*slopes, constant]), self.space.source(call)
        if forms.is_constant(form):
            return with_value(0 if form[-1] > 0 else 2 if form[-1] else 1)
        if values[0] is values[1] or values[1] is values[2]:
            return When(form if values[0] is values[1] else forms.plus(form, -1), with_value(0), with_value(2), source)
        return When(forms.plus(form, -1), with_value(0), When(form, with_value(1), with_value(2), source), source)

    def _factored_call(self, call: Expression) -> Expression | None:
        """``abs`` or ``sgn`` of a product as a product of calls, or ``None`` if its argument is linear."""
        try:
            top, bottom = split_fraction(FractionReader(self.space).fraction(call.operands()[0]))
        except (NotRational, FractionalSlope):
            return None
        if bottom.is_one() and top.degree() <= 1:
            return None
        plain, head = self.space.plain, call.operator()
        moving, constant = (plain.factor(top) / plain.factor(bottom)).partition(plain.involves_lattice)
        result = SR(head(Space.factored(self.space, constant)))
        for factor, power in moving.powers.items():
            written = Space.polynomial(self.space, factor)
            if factor.degree() > 1 and not plain.is_definite(factor, Polyhedron(plain.rank)):
                raise NotHypergeometric(f"in {call}, the sign of {written} is not that of a linear form")
            result *= (
                head(written, hold=True) if factor.degree() == 1 else written if is_call(call, "abs") else 1
            ) ** power
        return result

    def _wave(self, expression: Expression) -> Node:
        unit, weight, sign = _WAVES[expression.operator().name()]
        halves = [self.exponential(SR(e), s * unit * expression.operands()[0], expression) for s in (1, -1)]
        weights = [self.leaf(self.fraction(SR(weight * s))) for s in (1, sign)]
        return Addition([tree.product(*pair) for pair in zip(weights, halves)])

    def _held_product(self, source: Expression, term: Expression, index: Expression, *bounds: Expression) -> Node:
        low, high = (self.affine(bound, source) for bound in bounds)
        try:
            factors = self.factored(self.polynomial_in(index, term))
        except NotRational:
            factors = None
        if factors is None or factors.is_zero() or low.offset or high.offset:
            raise NotHypergeometric(f"{source} is not a product of a nonzero rational function between integer bounds")
        stop, nodes, self.space.has_products = forms.plus(high.form, 1), [], True
        moving, factors = factors.partition(self.shift.involves_lattice)
        for factor, power in moving.powers.items():
            found = self.shift.untranslate(factor) if self.shift.involves(factor, self.shift.running) else None
            if found is None:
                raise NotHypergeometric(f"the factors of {source} are not shifted by integers when its variables are")
            first, last = (forms.add(end, found[1]) for end in (low.form, stop))
            nodes.append(tree.run(self.shift, found[0] ** power, first, last, self.space.source(source)))
        whole = tree.product(tree.run(self.shift, factors, low.form, stop, self.space.source(source)), *nodes)
        return When(forms.add(stop, low.form, -1), whole, Leaf([Term(self.shift)]))

    def constant_function(self, expression: Expression) -> Fraction:
        argument = _gamma_argument(expression)
        if argument is None:
            is_shared = self.space.plan.spelling is Spelling.CONTIGUOUS and gamma_arguments(expression)
            return self._contiguous(expression) if is_shared else super().constant_function(expression)
        if self.shift is not self.space.plain:  # gamma goes in ordinary steps, also beside q-terms
            return Reader(self.space, plain=True).constant_function(expression)
        (term,) = tree.formal_terms(self.shift, self._gamma(self.affine(argument, expression), expression))
        numerator, denominator = term.fraction()
        return numerator / denominator

    def _contiguous(self, constant: Expression) -> Fraction:
        """A binomial or a Pochhammer symbol, as a multiple of the first one with the same classes of gamma values."""
        plain, classes, rational = self.space.plain, Counter[Poly](), ONE
        for argument, power in gamma_arguments(constant):
            top, bottom = split_fraction(self.fraction(argument))
            step = normalise(bottom * plain.gens[plain.running] + top)[1]
            origin, position = plain.position(step, plain.running)
            origin, offset = step_of_class(plain, origin)
            scale = plain.factor(plain.leading(origin, plain.running)) ** (offset - position)
            rational *= (plain.run(origin, position - offset) * scale) ** power
            classes[origin] += power if origin != plain.factorial_step else 0
        key = frozenset(item for item in classes.items() if item[1])
        if key not in self.space.contiguous:
            self.space.contiguous[key] = self.space.root(constant, SR.one(), QQ.one()), rational
        whole, own = self.space.contiguous[key]
        top, bottom = (rational / own).fraction(self.ring)
        return simplest(whole * top / bottom)

    def _normal_gamma(self, offset: Fraction) -> Expression | None:
        """``gamma(offset)`` in the normal form, or ``None`` if it is in that form."""
        if (number := as_rational(offset)) is not None:
            return gamma_of_fraction(number)
        top, bottom = split_fraction(offset)
        if not bottom.is_one() or top.is_constant():
            return None
        multiple, direction = normalise(top - top.constant_coefficient())
        if multiple not in QQ:
            return None
        units, key = self.space.plan.gamma_units, key_of(self.space.polynomial(direction))
        unit: Number = units.setdefault(key, abs(QQ(multiple)))
        if QQ(multiple) / unit not in ZZ:
            units[key] = unit.gcd(QQ(multiple))
            raise Replan
        return gamma_in_units(self.expression(offset), int(QQ(multiple) / unit))

    def _product(self, operands: Sequence[Expression]) -> Node:
        """Sage has turned ``rising_factorial(-n, k)`` into ``gamma(k - n)/gamma(-n)``; such pairs are turned back."""
        factors: list[tuple[Node, int]] = []
        poles: dict[int, list[Run]] = {1: [], -1: []}
        for operand in operands:
            base, exponent = as_power(operand)
            node = self.node(base)
            if base.operator() == gamma1 and isinstance(node, Run) and not self.region.implies(node.high):
                poles[1 if exponent > 0 else -1] += [node] * abs(exponent)
            else:
                factors.append((node if exponent > 0 else Inverse(node, self.space.source(base)), abs(exponent)))
        while poles[1] and poles[-1]:
            top, bottom = min(((a, b) for a in poles[1] for b in poles[-1]), key=_unlikeness)
            poles[1].remove(top)
            poles[-1].remove(bottom)
            factors.append((Run(bottom.high, top.high, self._quotient_source(top, bottom)), 1))
        factors += [(node, 1) for node in poles[1]] + [(Inverse(node, node.source), 1) for node in poles[-1]]
        return Product(factors)

    def _quotient_source(self, top: Run, bottom: Run) -> Source:
        first, second = (self.space.sources[run.source.place] for run in (top, bottom) if run.source is not None)
        return self.space.source(first / second)

    def exponential(self, base: Expression, exponent: Expression, source: Expression) -> Node:
        if self.varies(base):
            return self._power_of_powers(base, exponent, source)
        try:
            value = self.fraction(exponent, divide=False)
        except NotRational:
            raise _bad_exponent(source, "linear") from None
        parts = self.linear_parts(value)
        if parts is None:
            numerator, denominator = split_fraction(value)
            if rational_value(base) == -1 and denominator.is_one():
                return self.sign_power(numerator, source)
            return self.nonlinear_power(base, value, source)
        if not self.fraction(base):
            return self._power_of_zero(self.affine(exponent, source), source)
        return self.linear_power(base, *parts)

    def _power_of_powers(self, base: Expression, exponent: Expression, source: Expression) -> Node:
        """``(c*q^n)^k``. An integer exponent goes into the factors of a product and multiplies an inner one."""
        head, operands = base.operator(), base.operands()
        if head is mul_vararg or head is operator.pow or head == exp:
            if self.affine(exponent, source).offset:
                raise _bad_exponent(source, "an integer")
            if head is mul_vararg:
                return tree.product(*(self.exponential(factor, exponent, source) for factor in operands))
            inner, power = (SR(e), operands[0]) if head == exp else operands
            if not self.varies(inner) or integer_value(power) is not None:
                return self.exponential(inner, power * exponent, source)
        raise NotHypergeometric(
            f"the factor {source} is not hypergeometric: a base that varies needs a fixed integer exponent"
        )

    def linear_power(self, base: Expression, slopes: list[Fraction], rest: Fraction) -> Node:
        result = Term(self.shift, self.factored_power(base, rest))
        for index, slope in enumerate(slopes):
            if slope:
                result *= Term.power(self.shift, self.factored_power(base, slope), forms.variable(len(slopes), index))
        return Leaf([result])

    def sign_power(self, exponent: Poly, source: Expression) -> Node:
        """``(-1)^exponent`` for a polynomial exponent. Modulo 2, ``k^2`` is ``k``."""
        rank, linear = self.space.rank, self.ring.zero()
        for monomial in exponent.monomials():
            addend = exponent.monomial_coefficient(monomial) * monomial
            indices = [i for i, degree in enumerate(monomial.degrees()) if degree]
            weight = as_rational(addend // monomial)
            if sum(monomial.degrees()[:rank]) <= 1:
                linear += addend
            elif weight is None or indices[-1] >= rank:
                raise _bad_exponent(source, "linear")
            elif weight.denominator() > 1 or (weight % 2 and len(indices) > 1):
                raise FractionalSlope(indices[-1], max(int(weight.denominator()), 2), source)
            else:
                linear += weight % 2 * self.ring.gen(indices[0])
        parts = self.linear_parts(linear)
        assert parts is not None
        return self.linear_power(SR(-1), *parts)

    def nonlinear_power(self, base: Expression, exponent: Fraction, source: Expression) -> Node:
        raise _bad_exponent(source, "linear")

    def factored_power(self, base: Expression, exponent: Fraction) -> Factored:
        whole = as_rational(exponent)
        if whole is not None and whole in ZZ:
            return self.factored(self.fraction(base)) ** int(whole)
        return self.factored(self.power(base, exponent))

    def _power_of_zero(self, exponent: Affine, source: Expression) -> Node:
        if exponent.offset:
            raise NotHypergeometric(f"the factor {source} is 0 or has no value, as the sign of a parameter decides")
        # One at 0, zero above and a pole below.
        return Run(forms.plus(self.origin, -1), forms.plus(exponent.form, -1), self.space.source(source))

    def _step(self, offset: Fraction) -> Factored:
        """``t + offset``."""
        numerator, denominator = split_fraction(offset)
        running = self.shift.gens[self.shift.running]
        return Factored.irreducible(denominator * running + numerator) / self.shift.factor(denominator)

    def _gamma(self, argument: Affine, source: Expression) -> Node:
        form, offset = argument
        if not offset:
            return Run(self.origin, forms.plus(form, -1), self.space.source(source))
        (step,) = self._step(offset).numerator().powers
        origin, position = self.space.plain.position(step, self.shift.running)
        offset -= position
        value = gamma(self.expression(offset))
        if self.space.plan.spelling is Spelling.NORMAL and value.operator() == gamma1:
            value = value if (normal := self._normal_gamma(offset)) is None else normal
        constant = self._gamma_constant(value, origin) if value.operator() == gamma1 else self.fraction(value)
        return tree.product(
            self.leaf(constant), tree.run(self.shift, self._step(offset), self.origin, forms.plus(form, position))
        )

    def _gamma_constant(self, value: Expression, step: Poly) -> Poly:
        gen = self.space.constant(value)
        if self.space.base is None:
            self.space.gamma_steps[gen] = step
        return gen

    def _pochhammer(self, start: Expression, length: Expression, source: Expression) -> Node:
        count = self.affine(length, source)
        if count.offset:
            top, bottom = (self.affine(x, source) for x in (start + length, start))
            # A pole of gamma decides the value only if the length is not an integer.
            may_be_pole = any(not x.offset and not self.region.implies(forms.plus(x.form, -1)) for x in (top, bottom))
            if may_be_pole and any(is_call(x, "floor", "ceil") and not self.varies(x) for x in subexpressions(length)):
                raise Undecided(f"in {source}, {length} rounds a parameter, so it is not generic; substitute for it")
            return tree.product(
                self._gamma(top, source), Inverse(self._gamma(bottom, source), self.space.source(source))
            )
        form, offset = self.affine(start, source)
        return tree.run(self.shift, self._step(offset), form, forms.add(form, count.form), self.space.source(source))

    def _binomial(self, top: Expression, bottom: Expression, source: Expression) -> Node:
        lower = self.affine(bottom, source)
        divisor = Inverse(
            self._gamma(Affine(forms.plus(lower.form, 1), lower.offset), source), self.space.source(source)
        )
        node = tree.product(self._pochhammer(top - bottom + 1, bottom, source), divisor)
        return node if lower.offset else When(lower.form, node)


def _gamma_argument(expression: Expression) -> Expression | None:
    head = expression.operator()
    if head == gamma1:
        return expression.operands()[0]
    return expression.operands()[0] + 1 if head == factorial else None


def _is_irrational(constant: Expression) -> bool:
    """A sufficient test. Algebraic numbers are exact in the ring, so a rational one would have shown."""
    return not constant.variables() and (is_algebraic(constant) or are_independent([constant]))


def _unlikeness(pair: tuple[Run, Run]) -> tuple[int, bool, list[int]]:
    """Small for two gamma values that are likely to have been one Pochhammer symbol."""
    slopes = forms.add(pair[0].high, pair[1].high, -1)[:-1]
    return sum(map(abs, slopes)), not any(slopes), [abs(slope) for slope in slopes]
