"""
Whether constants may be treated as unrelated.

An identity that holds for generic constants holds for the real ones, as long as no denominator
vanishes. A proof that something does *not* exist needs more: that no algebraic relation, such
as ``sin(a)^2 + cos(a)^2 == 1``, ties the constants together.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from itertools import islice

from sage.functions.gamma import gamma
from sage.functions.trig import sin
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.operators import add_vararg, mul_vararg

from .._types import Expression, Number, Poly, complete
from ..errors import Undecided
from ..expressions.enclosures import NoEnclosure, enclosure, has_enclosure, is_zero
from ..expressions.keys import same
from ..expressions.parts import as_power, is_algebraic, is_call, is_power, rational_value, rewritten, subexpressions
from ..expressions.sequence_calls import is_sequence
from ..facts.isolation import own_symbol
from ..facts.knowledge import Facts, assumed_facts
from ..facts.sampling import holds
from ..functions.structure import key_of
from ..terms.term import Term
from .space import Space

# Transcendental functions, and those of them that are transcendental at every algebraic point where Sage keeps them.
_LINDEMANN = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan"}
_TRANSCENDENTAL = _LINDEMANN | {"gamma"}
# A function is tried at this many points before it is called possibly zero.
_POINTS = 8
# These have no ball, but exact values, which may be zero on whole regions.
_STEPS = ("floor", "ceil", "sgn", "unit_step", "kronecker_delta", "min", "max")


def _radicand(constant: Expression) -> Expression:
    if constant.operator() is operator.pow and rational_value(constant.operands()[1]) is not None:
        return constant.operands()[0]
    return constant


def _values_are_nonzero(expression: Expression, everywhere: bool) -> Iterator[bool]:
    """At some points, by balls. Functions that have no ball are generic."""
    names: dict[Hashable, Expression] = {}

    def as_symbol(part: Expression) -> Expression | None:
        if has_enclosure(part) or not part.variables() or (everywhere and is_call(part, *_STEPS)):
            return None
        return names.setdefault(key_of(part), own_symbol(f"_call{len(names)}"))

    free = rewritten(expression, as_symbol)
    facts = assumed_facts(free.variables())
    points = (facts if everywhere else facts.of_integers()).points(free.variables(), [])
    return (bool(holds(free != 0, point)) for point in islice(points, _POINTS * (1 + everywhere)))


def _is_nonzero(expression: Expression) -> bool:
    """Whether it is not the zero function."""
    return any(_values_are_nonzero(expression, False))


def may_vanish(expression: Expression) -> bool:
    """Whether it may be zero on a whole region of what the assumptions allow, as ``sqrt(a^2) - a`` is."""
    if not expression.variables():
        return is_zero(expression) is not False and not _is_never_zero(expression)
    if expression.operator() is mul_vararg:
        return any(map(may_vanish, expression.operands()))
    if is_power(expression) or is_call(expression, "abs"):
        return may_vanish(expression.operands()[0])
    if is_call(expression, "log"):
        return may_vanish(expression.operands()[0] - 1)
    # Steps, and branches that meet in a sum, can be zero on a region that no sample finds.
    parts = [x for x in subexpressions(expression) if x.variables()]
    added = (y for x in parts if x.operator() is add_vararg for y in subexpressions(x) if y.variables())
    has_branches = any(is_call(x, "abs", "log") or (_radicand(x) is not x and as_power(x)[1] == 1) for x in added)
    return has_branches or any(is_call(x, *_STEPS) for x in parts) or not any(_values_are_nonzero(expression, True))


def _are_tied(constants: Collection[Expression]) -> bool:
    """Whether assumed equations, such as ``a*b == 1``, leave their symbols no longer free."""
    symbols = {x for constant in constants for x in constant.variables()}
    if not (facts := assumed_facts(symbols)):
        return False
    equations = Facts(x for x in facts.without_integers(facts.symbols(), True).relations if x.operator() is operator.eq)
    linked = equations.about(symbols)
    return len(linked.relations) > len(set(linked.symbols()) - symbols)


def _is_transcendental(constant: Expression) -> bool:
    """Whether ``constant`` is known to be transcendental over the rational functions of its variables."""
    head, operands = constant.operator(), constant.operands()
    if not constant.variables():
        if is_call(constant, *_LINDEMANN) and is_algebraic(operands[0]):
            return not is_zero(operands[0] - int(is_call(constant, "log")))
        return any(same(constant, x) for x in (pi, gamma(QQ((1, 3))), gamma(QQ((1, 4)))))
    if head is operator.pow:
        base, exponent = operands
        value = rational_value(base)
        return bool(exponent.variables()) and (base.is_symbol() or (value is not None and abs(value) not in (0, 1)))
    argument = operands[0] if is_call(constant, *_TRANSCENDENTAL) else None
    if argument is not None and assumed_facts(constant.variables()).integers() & set(constant.variables()):
        # At integers it may be periodic, or a pole.
        falls = any((rational_value(argument.diff(x)) or 0) < 0 for x in constant.variables())
        if argument.has(pi) or (is_call(constant, "gamma") and falls):
            return False
    return argument is not None and all(
        argument.is_polynomial(x) and _is_nonzero(argument.diff(x)) for x in constant.variables()
    )


def _direction(constant: Expression) -> tuple[Hashable, Number] | None:
    """For the gamma value of a linear form: its slopes divided by the first, and that."""
    if not is_call(constant, "gamma"):
        return None
    slopes = complete(rational_value(constant.operands()[0].diff(x)) for x in constant.variables())
    if slopes is None:
        return None
    return frozenset((x, slope / slopes[0]) for x, slope in zip(constant.variables(), slopes)), slopes[0]


def _are_classical(constants: Sequence[Expression]) -> bool:
    """
    Gamma values of linear forms, no two of which are related by reflection or multiplication, are independent,
    also of the exponentials of distinct monomials.
    """
    multiples: dict[Hashable, Number] = {}
    exponents = []
    for constant in constants:
        if (found := _direction(constant)) is not None:
            if multiples.setdefault(*found) != found[1]:
                return False
        elif is_call(constant, "exp") or (constant.operator() is operator.pow and constant.operands()[0].is_numeric()):
            exponents.append(constant.operands()[-1])
        else:
            return False
    parts = (x for exponent in exponents for x in subexpressions(exponent))
    return all(x.operator() in (None, mul_vararg) or as_power(x)[1] > 1 for x in parts)


def are_independent(constants: Iterable[Expression]) -> bool:
    """A sufficient test: the constants are transcendental, and each is classical or brings in a variable of its own."""
    others = [radicand for constant in constants if not (radicand := _radicand(constant)).is_symbol()]
    if not all(map(_is_transcendental, others)) or sum(not constant.variables() for constant in others) > 1:
        return False
    pending = [constant for constant in others if constant.variables()]
    while True:
        uses = Counter(x for constant in pending for x in constant.variables())
        rest = [constant for constant in pending if all(uses[x] > 1 for x in constant.variables())]
        if len(rest) == len(pending):
            return _are_classical(rest)
        pending = rest


def require_independent(space: Space, polys: Iterable[Poly], claim: str) -> None:
    constants = space.constants_in(polys)
    if _are_tied(constants):
        raise Undecided(f"{claim} for free parameters, but an equation is assumed among them")
    if not are_independent(constants):
        space.use_normal_form()
        listed = ", ".join(repr(constant) for constant in constants if not constant.is_symbol())
        raise Undecided(f"{claim} if {listed} satisfy no algebraic relation, and that could not be proved")


def _is_never_zero(constant: Expression) -> bool:
    """For generic parameters. A constant without a ball is a value of a special function, and taken on trust."""
    if is_power(constant):
        return _is_nonzero(base := constant.operands()[0]) or (not base.variables() and _is_never_zero(base))
    if constant.is_symbol() or is_call(constant, "exp", "gamma", "factorial"):
        return True
    if not constant.variables():
        try:
            enclosure(constant)
        except NoEnclosure:
            return True
    return False


def require_nonzero(space: Space, factors: Iterable[Poly]) -> None:
    """Refuse to divide by a polynomial that a hidden relation among the constants might make zero."""
    roots = slice(space.shift.running, space.shift.first_parameter)
    for factor in factors:
        constants = space.constants_in([factor])
        if any(factor.degrees()[roots]):
            continue
        if _are_tied(constants) and set(_values_are_nonzero(value := space.polynomial(factor), True)) == {False}:
            raise Undecided(f"the outcome needs {value} != 0, which the assumptions rule out; substitute values")
        if are_independent(constants):
            continue
        if factor.number_of_terms() == 1 and all(map(_is_never_zero, constants)):
            continue
        if not _is_nonzero(expression := space.polynomial(factor)) or space.is_zero(factor):
            space.use_normal_form()
            raise Undecided(f"the outcome needs {expression} != 0, but it may be zero; simplify the constants first")


def require_nonzero_multiple(space: Space, factors: Collection[Poly]) -> None:
    """For a verdict that zero would not share. Sequences at a parameter obey recurrences that no normal form shows."""
    require_nonzero(space, factors)
    roots = slice(space.shift.running, space.shift.first_parameter)
    for factor in factors:
        constants = space.constants_in([factor])
        if any(is_sequence(x) and not has_enclosure(x) for x in constants):
            require_independent(space, [factor], "a constant factor is not zero")
        is_free = are_independent(constants) and not _are_tied(constants)
        if is_free or any(factor.degrees()[roots]):
            continue
        if (value := space.polynomial(factor)).variables() and may_vanish(value):
            raise Undecided(f"the outcome depends on whether {value} is zero, and it may be")


def require_generic_poles(space: Space, terms: Iterable[Term]) -> None:
    """Refuse a factor ``k + c`` whose zeros are not seen because ``c`` is an integer in disguise."""
    plain = space.plain
    for factor in {f for term in terms for f in (*term.poles(), *(step for step, _ in term.risings))}:
        if space.base is None and not are_independent(space.constants_in([factor])):
            origin = {x: space.ring.zero() for x in plain.gens[: plain.first_parameter]}
            constant = space.ring(factor.subs(origin))
            slopes = [slope for x in origin if (slope := factor.derivative(x))]
            if not slopes or any(x.subs(origin) != x or x * slopes[0].lc() != slopes[0] * x.lc() for x in slopes):
                continue
            offset = space.polynomial(constant) / space.polynomial(slopes[0] // slopes[0].lc())
            if not _is_nonzero(sin(pi * offset, hold=True)):
                space.use_normal_form()
                raise Undecided(f"it could not be determined whether {offset} is an integer")
