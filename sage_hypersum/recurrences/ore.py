"""Converting between lists of coefficients and Sage's Ore polynomials."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.misc.misc_c import prod
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..errors import InvalidInput
from ..terms.reading import read_terms
from ..terms.space import Expression


def ore_operator(coefficients: Sequence[Expression], variable: Expression) -> Any:
    """
    The operator over the rational functions in ``variable`` and the parameters, with the generator ``S<variable>``.

    A constant that is not a symbol, such as ``cos(a)``, becomes a generator named ``c0``, ``c1``, ...
    With algebraic numbers in the coefficients, the base field is ``QQbar``.
    """
    space, sums = read_terms([variable], *coefficients)
    fractions = [terms[0].fraction() if terms else (space.ring.zero(), space.ring.one()) for terms in sums]
    used = space.atoms_in(p for fraction in fractions for p in fraction)
    names = {repr(x): repr(x) if x.is_symbol() else repr(space.fresh_symbol(f"c{i}")) for i, x in enumerate(used)}
    ring = PolynomialRing(QQ if space.field is QQ else QQbar, [repr(variable), *sorted(names.values())])
    field = ring.fraction_field()
    images = [ring.gen(0)] + [ring.zero()] * (space.shift.first_parameter - 1)
    images += [ring(names.get(repr(atom), 0)) for atom in space.atoms]
    step = field.hom([field.gen(0) + 1, *field.gens()[1:]], field)
    algebra = OrePolynomialRing(field, step, f"S{variable}")

    def convert(poly: Any) -> Any:
        total = ring.zero()
        for exponents, c in poly.dict().items():
            number = c if space.field is QQ else space.to_complex(c)
            total += prod((images[i] ** e for i, e in exponents.sparse_iter()), ring(number))
        return field(total)

    return algebra([convert(top) / convert(bottom) for top, bottom in fractions])


def is_ore_operator(value: Any) -> bool:
    return hasattr(value, "parent") and isinstance(value.parent(), OrePolynomialRing)


def ore_coefficients(operator: Any, variable: Expression) -> list[Expression]:
    """The coefficients of an Ore polynomial whose twist is the shift of ``variable``."""
    algebra = operator.parent()
    base, twist = algebra.base_ring(), algebra.twisting_morphism()
    steps = {repr(x): (twist(x) - x if twist else QQ.zero()) for x in base.gens()}
    shifts_it = steps.pop(repr(variable), 0) == 1 and not any(steps.values())
    if not shifts_it or algebra.twisting_derivation() is not None:
        raise InvalidInput(f"the twist of {algebra} is not the shift of {variable} by one")
    return [SR(c) for c in operator.list()]
