"""
How the order of a zero of a solution can change across one shift class of singular points.

The change is at least the multiplicity of the class in the matrix that carries solutions past its singular points.

For a long factor that matrix is computed in a prime field, with numbers for the parameters. The bound is still a proof:
a hypergeometric solution has an image there if the outer coefficients do, and the image has the same excess at a root
if no other singular point falls into the orbit of that root.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.solutions.local_growth import least_growth
    sage: least_growth(operator_of(-n^2, 1), poly(n), [0, 0], [])
    2

Source: van Hoeij, *Finite singularities and hypergeometric solutions of linear recurrence equations* (1999).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress

from .._types import Element, Poly
from ..algebra.linear.domains import Modular, Multivariate, clear_denominators, exact_domain
from ..algebra.operators import Operator, companion_product
from ..algebra.polynomials import divide_out
from ..algebra.q_shift import QShift

_SHORT_FACTOR = 6
# All rational roots are in one orbit, and two in three primes give a factor a root.
_ATTEMPTS = 24


def least_growth(operator: Operator, origin: Poly, positions: Sequence[int], origins: Iterable[Poly]) -> int:
    """The bound for the class of ``origin``, which is singular at ``positions``. ``origins`` stand for all classes."""
    others = [x for x in origins if x != origin]
    for attempt in range(_ATTEMPTS if origin.number_of_terms() > _SHORT_FACTOR else 0):
        with suppress(ZeroDivisionError):
            line = _Line(Modular.at_random(operator.shift, attempt), operator.index)
            if line.keeps_apart(origin, others) and (found := line.growth(operator, origin, positions)) is not None:
                return found
    return exact_growth(operator, origin, positions)


def _window(operator: Sequence[Poly], positions: Sequence[int]) -> tuple[int, range]:
    """At a root of the origin moved this far, the coefficients meet each singular point after one of these steps."""
    furthest = max(positions) + len(operator) - 2
    return furthest, range(furthest - min(positions) + 1)


def _multiplicity(element: Element, divisor: Element, most: int) -> int:
    found = 0
    while found < most and not (division := element.quo_rem(divisor))[1]:
        element, found = division[0], found + 1
    return found


def exact_growth(operator: Operator, origin: Poly, positions: Sequence[int]) -> int:
    (furthest, steps), shift, index = _window(operator, positions), operator.shift, operator.index
    moved = [clear_denominators([shift.move(p, index, step)[0] for p in operator])[0] for step in steps]
    (prime,) = (f for f in shift.move_factor(origin, index, furthest).powers if shift.involves(f, index))
    domain = exact_domain(shift, [*moved[-1], prime])
    divisor, rows = domain.element(prime), [[domain.element(p) for p in row] for row in moved]

    def multiplicity(element: Element) -> int:
        if isinstance(domain, Multivariate):
            return divide_out(domain.lift(element), {prime: len(positions)})[1][prime]
        return _multiplicity(element, divisor, len(positions))

    least = min(multiplicity(x) for row in companion_product(rows, domain.one) for x in row if x)
    return least - sum(multiplicity(row[-1]) for row in rows)


class _Line:
    """Polynomials in the main variable alone, over a prime field."""

    def __init__(self, images: Modular, index: int) -> None:
        self._images, self._index, self._ring = images, index, images.field["x"]
        self._q = images.element(images.shift.q) if isinstance(images.shift, QShift) else None

    def _image(self, poly: Poly) -> Element:
        return self._ring(self._images.dense(poly, self._index)) if poly else self._ring.zero()

    def _moved(self, image: Element, steps: int) -> Element:
        return image(self._ring.gen() + steps if self._q is None else self._ring.gen() * self._q**steps)

    def _orbit(self, factor: Element) -> Element | None:
        """The same for monic irreducible factors with roots in one orbit. ``None`` if it may have two such itself."""
        x, degree = self._ring.gen(), factor.degree()
        if self._q is None:
            return factor(x - factor[degree - 1] / degree)
        return factor(x * factor[degree - 1]).monic() if factor[degree - 1] else None

    def keeps_apart(self, origin: Poly, others: Sequence[Poly]) -> bool:
        """Whether each root of ``origin`` has an image, and an orbit to itself."""
        image = self._image(origin)
        if image.degree() != origin.degrees()[self._index]:
            return False
        orbits = [self._orbit(factor) for factor, power in image.factor() for _ in range(power)]
        if any(x is None for x in orbits) or len(set(orbits)) < len(orbits):
            return False
        images = map(self._image, sorted(others, key=lambda x: x.degree()))
        return all(x and {self._orbit(factor) for factor, _ in x.factor()}.isdisjoint(orbits) for x in images)

    def growth(self, operator: Sequence[Poly], origin: Poly, positions: Sequence[int]) -> int | None:
        """``None`` if an outer coefficient vanishes, or an orbit is too short for the steps."""
        (furthest, steps), images = _window(operator, positions), [self._image(p) for p in operator]
        length = self._images.field.order() if self._q is None else self._q and self._q.multiplicative_order()
        if not (images[0] and images[-1]) or int(length) <= len(steps) + len(operator):
            return None
        prime, most = self._moved(self._image(origin), furthest), len(positions)
        modulus = prime**most
        rows = [[self._moved(p, step) % modulus for p in images] for step in steps]
        product = companion_product(rows, self._ring.one(), lambda x: x % modulus)
        least = min(_multiplicity(x, prime, most) for row in product for x in row)
        return least - sum(_multiplicity(row[-1], prime, most) for row in rows)
