"""
What the symbolic functions of the package share: exact arguments, and derivatives of any order.

A formula for a derivative, such as ``pochhammer(a, n)*(psi(a + n) - psi(a))``, has no value where a factor vanishes.
So a derivative stays a call, until its integers are known or all its arguments are numbers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import count, product
from math import comb, prod
from numbers import Integral
from typing import Any

from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField, ComplexNumber
from sage.rings.integer_ring import ZZ
from sage.rings.real_mpfr import RealField, RealNumber
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..._types import Expression
from .foreign_forms import sympy_call

# A step of a numerical derivative is this many bits below the precision, and the next step as many below that.
_GAP = 20


def in_parent(value: Any, parent: Any) -> Any:
    """A complex number in the field that Sage asked for, or in its complex counterpart."""
    try:
        return (parent or RealField())(value)
    except TypeError:
        return complex(value) if parent is float else ComplexField(precision_of(parent))(value)


def precision_of(parent: Any) -> int:
    return int(parent.prec()) if hasattr(parent, "prec") else 53


def widened(value: Any, bits: int) -> Any:
    """As a complex number of more bits. Sage's own conversion may raise once it has made the opposite one."""
    if isinstance(value, ComplexNumber):
        return ComplexField(bits)(*(widened(part, bits).real() for part in value))
    is_finite = isinstance(value, RealNumber) and not (value.is_NaN() or value.is_infinity())
    return ComplexField(bits)(value.exact_rational() if is_finite else value)


class ExactFunction(BuiltinFunction):
    """Sage would refuse NumPy's integers, and round the value at Python's to a float."""

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return super().__call__(*(ZZ(int(x)) if isinstance(x, Integral) else x for x in arguments), **options)

    def _sympy_(self, *arguments: Any) -> Any:
        return sympy_call(self, arguments)


class SmoothFunction(ExactFunction):
    """It has the derivatives that its values have."""

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        return partial_derivative(self, (diff_param,))(*arguments)


def _rounded(value: Any, bits: int) -> Any:
    if SR(value).is_infinity():
        return value
    number = widened(value, bits)
    return number if number.imag() else number.real()


class _PartialDerivative(ExactFunction):
    """
    It prints as Sage's derivative of an unknown function.

    EXAMPLES::

        sage: a, n = var("a n")
        sage: slope = pochhammer(a, n).diff(a); slope
        D[0](pochhammer)(a, n)
        sage: slope.subs(n=2), slope.subs(a=-1).subs(n=3), slope.subs(a=0, n=1/2).n(digits=5)
        (2*a + 1, -1, 1.7725)
    """

    def __init__(self, head: ExactFunction, places: tuple[int, ...]) -> None:
        self.head, self.places = head, places
        super().__init__("_".join(map(str, ("D", *places, head.name()))), nargs=head.number_of_arguments())

    def __reduce__(self) -> tuple[Any, ...]:
        return partial_derivative, (self.head, self.places)

    def _eval_(self, *arguments: Any) -> Expression | None:
        taken = {str(x) for argument in arguments for x in SR(argument).variables()}
        unused = (SR.symbol(name) for j in count() if (name := f"_slot{j}") not in taken)
        slots = dict(zip(sorted(set(self.places)), unused))
        value = SR(self.head(*(slots.get(j, x) for j, x in enumerate(arguments))))
        if value.operator() == self.head:
            return None
        # Each derivative of a product would multiply its length.
        if len(self.places) > 1 and set(value.variables()) <= set(slots.values()):
            value = value.expand()
        for place in self.places:
            value = value.diff(slots[place])
        return value.subs({slot: arguments[place] for place, slot in slots.items()})

    def _difference_quotient(self, arguments: Sequence[Any], step: Any, bits: int) -> tuple[Any, Any]:
        """The quotient and its rounding error. It takes in the point itself, so that a jump there shows."""
        orders, field = Counter(self.places), ComplexField(bits)
        steps = {place: step * (min(1, abs(arguments[place])) or 1) for place in orders}
        addends = []
        for shifts in product(*(range(order + 1) for order in orders.values())):
            point = list(arguments)
            for place, shift in zip(orders, shifts):
                point[place] += shift * steps[place]
            weight = prod((-1) ** (order - j) * comb(order, j) for order, j in zip(orders.values(), shifts))
            value = SR(self.head(*point))
            if value.is_numeric() and not value.is_exact() and precision_of(value.pyobject()) < bits:
                raise ValueError(f"{self.head} has too few digits for a numerical derivative")
            addends.append(weight * field(value.n(bits)))
        volume = prod(steps[place] ** order for place, order in orders.items())
        return sum(addends) / volume, max(map(abs, addends)) / abs(volume) >> (bits - 2 * _GAP)

    def _evalf_(self, *arguments: Any, parent: Any = None, algorithm: Any = None) -> Any:
        wanted, sizes = precision_of(parent), (abs(ComplexField()(arguments[place])) for place in self.places)
        least = (len(self.places) + 1) * (wanted + 3 * _GAP) + sum(int(abs(x.log2())) for x in sizes if x)
        for bits in (least, 2 * least):  # some of Sage's functions lose digits
            point, step = [_rounded(x, bits) for x in arguments], RealField(bits)(1) >> (wanted + _GAP)
            (coarse, _), (fine, noise) = (self._difference_quotient(point, x, bits) for x in (step, -step >> _GAP))
            if abs(fine - coarse) < abs(fine) >> wanted:
                return in_parent(fine, parent)
            if abs(fine) <= noise + (abs(coarse) >> _GAP // 2) and not abs(coarse).is_infinity():
                return in_parent(ZZ.zero(), parent)
        raise ValueError(f"{self.head(*arguments, hold=True)} has no derivative that settles numerically")

    def _derivative_(self, *arguments: Any, diff_param: int) -> Any:
        return partial_derivative(self.head, tuple(sorted((*self.places, diff_param))))(*arguments)

    def _print_(self, *arguments: Any) -> str:
        name = getattr(self.head, "acts_as", None) or repr(self.head)
        return f"D{list(self.places)}({name})({', '.join(map(str, arguments))})"

    def _print_latex_(self, *arguments: Any) -> str:
        places = ", ".join(map(str, self.places))
        return rf"\mathrm{{D}}_{{{places}}}\left[{latex(self.head(*map(SR, arguments), hold=True))}\right]"


@cache
def partial_derivative(head: ExactFunction, places: tuple[int, ...]) -> _PartialDerivative:
    """By the arguments at these places, in increasing order. Saved files call this."""
    return _PartialDerivative(head, places)
