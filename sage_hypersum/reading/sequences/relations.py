"""Reading an :class:`Equation` into the ring: its relation, its first values, and the sequence that it defines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import cast

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._limits import check_limit
from ..._types import Element, Expression, Fraction, complete
from ...algebra.polyhedra import Polyhedron
from ...algebra.regime import Regime
from ...errors import InvalidInput, UndefinedSum
from ...expressions.equation import ORDINARY, Equation
from ...expressions.parts import keeping_gammas, rational_value
from ...recurrences.p_recursive import PRecursive
from ...recurrences.periodic import Periodic
from ...recurrences.products import homogeneous
from ...recurrences.relation import Relation
from ...terms.cells import cut
from ...terms.similarity import collect
from ...terms.term import Term
from ...terms.unrolling import Unrolled, solved
from ...terms.values import eventual_terms, settle
from ..planning import reader_for, with_space
from ..space import Space
from ..summands import class_images, with_moduli
from .equations import read_operator
from .generators import require_plain_poles, require_plain_zeros


class _Given:
    """An expression in ``n``, cut into pieces on each residue class."""

    def __init__(self, space: Space, expression: Expression) -> None:
        self.space, self.shift, self.expression = space, space.shift, expression
        nodes = with_moduli(
            [0], lambda moduli: [reader_for(space, x).node(expression) for x in class_images(1, moduli)]
        )
        self.classes = [cut(self.shift, node, Polyhedron(1, [(1, 0)])) for node in nodes]
        require_plain_poles(space, (piece.term for piecewise in self.classes for piece in piecewise.pieces))

    def eventually(self, regime: Regime) -> Periodic:
        classes = []
        for residue, piecewise in enumerate(self.classes):
            section = regime.section(len(self.classes), residue)
            for gap in piecewise.gaps:
                if not section.excludes(gap.region, []):
                    raise UndefinedSum(
                        f"in {self.expression}, {self.space.word(gap.reason)} for infinitely many values"
                    )
            classes.append(eventual_terms(piecewise.pieces, section))
            regime.absorb(section, len(self.classes), residue)
        return Periodic(self.shift, 0, classes)

    def at(self, n: int) -> list[Term] | None:
        j, residue = divmod(n, len(self.classes))
        piecewise = self.classes[residue].substitute({0: (0, j)}, self.shift)
        return None if piecewise.gaps else collect([piece.term for piece in piecewise.pieces])


class RecurrenceReader:
    """``relation`` is the equation in ``regime``, where it has no case split and gives a next value."""

    def __init__(self, space: Space, equation: Equation) -> None:
        self.space, regime = space, Regime(space.shift, 0, start=equation.start)
        space.allows_sequences = True
        self._parts = [_Given(space, x) for x in equation.inputs()]
        eventual = [c.eventually(regime) for c in self._parts[:-1]]
        for c, value in zip(equation.coefficients, eventual):
            if value.period > 1:
                raise InvalidInput(f"the coefficient {c} is not a rational function of {equation.variable}")
        operator, scale = read_operator(equation.coefficients, [value.classes[0] for value in eventual])
        require_plain_zeros(space, (operator[0], operator[-1]))
        require_plain_poles(space, [scale**-1])
        settle(scale**-1, regime)
        rhs = self._parts[-1].eventually(regime).times_term(scale, -1)
        self.relation, self.regime = Relation(operator, rhs).normalised(regime), regime
        regime.avoid_zeros_of(self.relation.operator[-1])

    def require_finite(self, expression: Expression) -> None:
        """Move the start past the places where an expression has no value."""
        _Given(self.space, expression).eventually(self.regime)

    def at(self, n: int) -> list[list[Term]] | None:
        """The coefficients and the right side as they were typed, unless one has no value."""
        return complete(part.at(n) for part in self._parts)


def homogeneous_sequence(space: Space, equation: Equation) -> PRecursive:
    """For an ordinary equation with all the values that it needs."""
    read, reader = RecurrenceReader(space, equation), reader_for(space)
    relation, regime = homogeneous(read.relation, read.regime), read.regime
    regime.avoid_zeros_of(relation.operator[-1])
    regime.anchor()
    check_limit("exceptions", regime.start, "the number of values before the last singular point")
    first = (reader.leaf(reader.fraction(x)).terms for x in padded_terms(equation, regime.start + relation.order))
    return PRecursive.from_values(relation, regime, dict(enumerate(first)))


def padded_terms(equation: Equation, count: int) -> list[Expression]:
    """With zero where the sequence has no value."""
    return [SR(0 if x is None else x) for x in first_terms(equation, count)]


def first_terms(equation: Equation, count: int) -> Sequence[Element | Expression | None]:
    n, coefficients, rhs, _, start, initial = equation
    steps = [j for j in range(start, count - equation.order) if j + equation.order not in initial]
    sides = {} if rhs.is_trivial_zero() else {j: rhs.subs({n: j}) for j in steps}
    constants, back = keeping_gammas([*initial.values(), *sides.values()])
    initial, sides = dict(zip(initial, constants)), dict(zip(sides, constants[len(initial) :]))

    def unrolled(row: Callable[[int], list[Element]], read: Callable[[Expression], Element]) -> list[Element | None]:
        def step(j: int, recent: list[Element]) -> Element:
            return solved(row(j), recent, read(sides[j]) if sides else 0)

        return Unrolled(equation.order, start, {j: read(x) for j, x in initial.items()}, step).first(count)

    def run(space: Space) -> Sequence[Element | Expression | None]:
        reader, numbers = reader_for(space), all(rational_value(x) is not None for x in constants)
        if numbers and all(c.is_polynomial(n) and set(c.variables()) <= {n} for c in coefficients):
            polys = [reader.fraction(c) for c in coefficients]
            if space.field is QQ and not space.constants and all(c in ZZ for p in polys for c in p.coefficients()):
                lines = [ZZ["x"]({e[0]: c for e, c in p.dict().items()}) for p in polys]
                return unrolled(lambda j: [p(j) for p in lines], _integer_if_whole)

        def read(expression: Expression) -> Element:
            return space.ring.fraction_field()(reader.fraction(expression))

        values = unrolled(lambda j: [read(c.subs({n: j})) for c in coefficients], read)
        return [None if value is None else back(reader.expression(cast(Fraction, value))) for value in values]

    return with_space([n], [*coefficients, *constants], run, ORDINARY)


def _integer_if_whole(expression: Expression) -> Element:
    value = QQ(rational_value(expression))
    return value.numerator() if value.denominator() == 1 else value
