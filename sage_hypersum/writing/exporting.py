"""A recurrence in the terms of other packages."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.cfinite_sequence import CFiniteSequences
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .._types import Element, Expression
from ..errors import InvalidInput
from ..expressions.parts import rational_value
from ..reading.planning import ORDINARY, read_terms


def sympy_equation(variable: Expression, coefficients: Sequence[Expression], rhs: Expression, name: str) -> object:
    import sympy  # takes half a second to load

    unknown, n = sympy.Function(name), variable._sympy_()
    left = sympy.Add(*(c._sympy_() * unknown(n + i) for i, c in enumerate(coefficients)))
    return sympy.Eq(left, rhs._sympy_(), evaluate=False)


def ore_algebra_operator(operator: Element, variable: Expression, is_basic: bool) -> Element:
    """A Sage Ore polynomial over the rational functions, whose first generator is the one that moves."""
    try:
        from ore_algebra import OreAlgebra
    except ImportError:
        raise ImportError("this needs the package ore_algebra; operator() gives Sage's own Ore polynomial") from None
    field = operator.base_ring()
    name, *parameters = field.variable_names()
    numbers = field.base_ring()
    constants = PolynomialRing(numbers, parameters).fraction_field() if parameters else numbers
    ring = PolynomialRing(constants, name)
    images = [ring.gen(), *(ring(constants(x)) for x in parameters)]

    def convert(value: Element) -> Element:
        return ring(value.numerator()(*images)) / ring(value.denominator()(*images))

    if is_basic:
        step = convert(operator.parent().twisting_morphism()(field.gen(0)) / field.gen(0))
        algebra = OreAlgebra(ring, f"Q{name}", q=constants(ring(step)[0]))
    else:
        algebra = OreAlgebra(ring, f"S{variable}")
    return algebra([ring(convert(c)) for c in operator.list()])


def constant_annihilator(
    variable: Expression, base: Expression | None, coefficients: Sequence[Expression], rhs: Expression
) -> list[Element]:
    """The rational coefficients of a homogeneous recurrence that follows from this one."""
    numbers = [rational_value(c) for c in coefficients]
    if base is not None or None in numbers:
        raise InvalidInput(f"a C-finite sequence needs rational numbers as coefficients, not {list(coefficients)}")
    operator = QQ["x"](numbers)
    space, (terms,) = read_terms([variable], rhs, q=ORDINARY)
    for term in terms:
        ratio = rational_value(space.factored(term.kernel().quotient(0)))
        top, bottom = term.fraction()
        if ratio is None or not bottom.is_constant():
            raise InvalidInput(f"the right side {rhs} is not a sum of polynomials times powers of rational numbers")
        operator *= (operator.parent().gen() - ratio) ** (top.degree(space.shift.gens[0]) + 1)
    return operator.list()


def cfinite_sequence(coefficients: Sequence[Element], values: Sequence[Element | Expression | None]) -> Element:
    """The sequence with these first ``values``, the last of which start the homogeneous recurrence."""
    if any(value is None or value.parent() not in (ZZ, QQ) for value in values):
        raise InvalidInput(f"a C-finite sequence has rational values, but this one starts with {list(values)}")
    ring = QQ["x"]
    denominator = ring(list(reversed(coefficients)))
    numerator = (ring(list(values)) * denominator).truncate(len(values))
    return CFiniteSequences(QQ, "x")(numerator / denominator)
