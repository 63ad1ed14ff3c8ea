"""Looking into Sage expressions, without Maxima."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import count, product

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .._types import Expression, Head, Number
from ..algebra.factored import content_of
from ..functions.powers import raised_to
from ..functions.structure import key_of

# Their second argument is a symbol that is bound in the first.
BINDERS = ("sum", "product", "held_integral")


def rational_value(expression: Expression) -> Number | None:
    """The rational number that ``expression`` is."""
    if not expression.is_numeric():
        return None
    value = expression.pyobject()
    if isinstance(value, int) or (hasattr(value, "parent") and value.parent() in (ZZ, QQ)):
        return QQ(value)
    return QQ(value) if hasattr(value, "is_rational") and value.is_rational() else None


def integer_value(expression: Expression) -> int | None:
    value = rational_value(expression)
    return int(value) if value is not None and value.denominator() == 1 else None


def as_power(expression: Expression) -> tuple[Expression, int]:
    """A base and an integer exponent, which is 1 if ``expression`` is not such a power."""
    if expression.operator() is operator.pow:
        base, exponent = expression.operands()
        if (power := integer_value(exponent)) is not None:
            return base, power
    return expression, 1


def is_power(expression: Expression) -> bool:
    return expression.operator() is operator.pow or is_call(expression, "principal_power")


def is_algebraic(expression: Expression) -> bool:
    """Whether ``expression`` is made of numbers by arithmetic and radicals."""
    if expression.is_numeric():
        return True
    if expression.operator() is operator.pow:
        base, exponent = expression.operands()
        return rational_value(exponent) is not None and is_algebraic(base)
    return expression.operator() in (add_vararg, mul_vararg) and all(map(is_algebraic, expression.operands()))


def subexpressions(expression: Expression) -> Iterator[Expression]:
    pending = [expression]
    while pending:
        yield (part := pending.pop())
        pending += reversed(part.operands())


def is_call(expression: Expression, *names: str) -> bool:
    """Whether the outermost function has one of these names."""
    head = expression.operator()
    return isinstance(head, BuiltinFunction) and name_of(head) in names


def name_of(function: Head) -> str:
    return str(getattr(function, "acts_as", None) or function.name())


def has_pole(expression: Expression) -> bool:
    """Whether a part is infinite, other than the bound of a sum or the length of a product."""
    operands = expression.operands()
    if is_call(expression, "sum", "product", "qpochhammer", "held_integral"):
        operands = operands[:2]
    return expression.is_infinity() or any(map(has_pole, operands))


def rewritten(expression: Expression, rule: Callable[[Expression], Expression | None]) -> Expression:
    """The expression with ``rule`` applied to its largest parts for which that gives a result."""
    result = rule(expression)
    if result is not None:
        return result
    old = expression.operands()
    new = [rewritten(operand, rule) for operand in old]
    if all(a is b for a, b in zip(old, new)):
        return expression
    if is_call(expression, "sum", "product"):
        return expression.operator()(*new, hold=True)
    if is_call(expression, "cases"):
        return SR(expression.operator()([tuple(pair.operands()) for pair in new[0].operands()]))
    return SR._force_pyobject(tuple(new)) if expression.operator() is tuple else SR(expression.operator()(*new))


def replaced(expression: Expression, rule: Callable[[Expression], Expression | None]) -> Expression:
    """
    As :func:`rewritten`, but with the values that the term had.

    Sage turns ``binomial(k + 1, k)`` into ``k + 1``, which is wrong for ``k < 0``, and raises at ``factorial(-1)``.
    """

    def careful(part: Expression) -> Expression | None:
        is_root = part.operator() is operator.pow and as_power(part)[1] == 1
        if (result := rule(part)) is not None or not (is_root or is_call(part, "binomial", "factorial", "gamma")):
            return result
        old = part.operands()
        arguments = [rewritten(operand, careful) for operand in old]
        if is_root:
            return part if all(map(operator.is_, old, arguments)) else raised_to(*arguments)
        is_plain = all((whole := integer_value(x)) is not None and 0 < whole < 100 for x in arguments)
        return SR(part.operator()(*arguments, hold=not is_plain))

    return rewritten(expression, careful)


def substituted(expression: Expression, images: Mapping[Expression, Expression]) -> Expression:
    """As ``subs``, with the care of :func:`replaced`. A bound index is neither replaced nor captured."""

    def rule(part: Expression) -> Expression | None:
        if part.is_symbol():
            return SR(images.get(part, part))
        if not is_call(part, *BINDERS):
            return None
        term, index, *bounds = part.operands()
        inner = {x: SR(image) for x, image in images.items() if x not in {index} and term.has(x)}
        if any(image.has(index) for image in inner.values()):
            taken = {str(x) for y in (term, *inner.values()) for x in y.variables()}
            inner[index] = SR.symbol(next(name for j in count(1) if (name := f"{index}{'_' * j}") not in taken))
        operands = (substituted(term, inner), inner.get(index, index), *(substituted(x, images) for x in bounds))
        return SR(part.operator()(*operands, hold=True))

    return replaced(expression, rule)


def factors_of(expression: Expression) -> list[Expression]:
    return list(expression.operands()) if expression.operator() is mul_vararg else [expression]


def addends_of(expression: Expression) -> list[Expression]:
    return list(expression.operands()) if expression.operator() is add_vararg else [expression]


def rational_part(total: Expression) -> Number:
    """The addend that is a rational number, or 0."""
    return sum((x for x in map(rational_value, addends_of(total)) if x is not None), QQ.zero())


def sum_content(total: Expression) -> Number:
    """The positive rational that leaves coprime integers before the addends."""
    return content_of(QQ(rational_value(factors_of(y)[-1]) or 1) for y in addends_of(total))


def multiplied_out(expression: Expression, is_wanted: Callable[[Expression], bool]) -> list[Expression]:
    """The expression multiplied out, as far as it has wanted parts."""
    if not any(map(is_wanted, subexpressions(expression))):
        return [expression]
    parts = [multiplied_out(operand, is_wanted) for operand in expression.operands()]
    if expression.operator() is add_vararg:
        return [x for addends in parts for x in addends]
    return [prod(factors) for factors in product(*parts)] if expression.operator() is mul_vararg else [expression]


def keeping_gammas(
    expressions: Sequence[Expression],
) -> tuple[list[Expression], Callable[[Expression], Expression]]:
    """
    With a symbol for each power of a gamma value of a parameter, and the way back.

    Over one denominator such values have poles at the integers that they did not have alone.
    """

    def is_gamma(part: Expression) -> bool:
        return is_call(as_power(part)[0], "gamma", "factorial") and bool(part.variables())

    symbols: dict[Hashable, tuple[Expression, Expression]] = {}

    def rule(part: Expression) -> Expression | None:
        if is_call(part, *BINDERS):
            return part
        if is_gamma(part):
            return symbols.setdefault(key_of(part), (SR.symbol(f"_gamma{len(symbols)}"), part))[0]
        return None

    hidden = [rewritten(x, rule) for x in expressions]
    return hidden, lambda x: x.subs(dict(symbols.values())) if symbols else x
