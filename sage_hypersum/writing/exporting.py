"""A recurrence in the terms of other packages."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from sage.rings.cfinite_sequence import CFiniteSequences
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.rings.rational_field import QQ

from .._types import Element, Expression
from ..errors import InvalidInput
from ..expressions.equation import ORDINARY
from ..expressions.parts import rational_value
from ..reading.planning import read_terms


def sympy_equation(variable: Expression, coefficients: Sequence[Expression], rhs: Expression, name: str) -> object:
    import sympy  # takes half a second to load

    unknown, n = sympy.Function(name), variable._sympy_()
    left = sympy.Add(*(c._sympy_() * unknown(n + i) for i, c in enumerate(coefficients)))
    return sympy.Eq(left, rhs._sympy_(), evaluate=False)


def _in_number_field(polys: Sequence[Element]) -> list[Element]:
    """Polynomials over ``QQbar``, which ``ore_algebra`` refuses, over one number field that is embedded in it."""
    numbers = [c for poly in polys for c in poly.dict().values()]
    field, elements, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if field is not QQ:
        name = next(f"alpha{j or ''}" for j in count() if f"alpha{j or ''}" not in polys[0].parent().variable_names())
        field = NumberField(field.polynomial(), name, embedding=embedding(field.gen()))
        elements = [field(x.list()) for x in elements]
    ring, images = polys[0].parent().change_ring(field), iter(elements)
    return [ring({exponents: next(images) for exponents in poly.dict()}) for poly in polys]


def ore_algebra_operator(operator: Element) -> Element:
    """From a Sage Ore polynomial over the rational functions, whose first indeterminate is the one that moves."""
    try:
        from ore_algebra import OreAlgebra
    except ImportError:
        raise ImportError("this needs the package ore_algebra; operator() gives Sage's own Ore polynomial") from None
    field = operator.base_ring()
    moved = operator.parent().twisting_morphism()(field.gen(0))
    polys = [p for x in (moved, *operator.list()) for p in (x.numerator(), x.denominator())]
    polys = polys if field.base_ring() is QQ else _in_number_field(polys)
    (name, *parameters), numbers = field.variable_names(), polys[0].base_ring()
    constants = PolynomialRing(numbers, parameters).fraction_field() if parameters else numbers
    ring = PolynomialRing(constants, name)
    values = [ring(p(ring.gen(), *(ring(constants(x)) for x in parameters))) for p in polys]
    image, *coefficients = (ring(top / bottom) for top, bottom in zip(values[::2], values[1::2]))
    # The shift is spelt out, since ore_algebra would look the variable and the base up by their names.
    gen = ("S" if image == ring.gen() + 1 else "Q") + name
    while gen in parameters:
        gen += "_"
    return OreAlgebra(ring, (gen, {ring.gen(): image}, {}))(coefficients)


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
        ratio = rational_value(space.factored(term.pure().quotient(0)))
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
