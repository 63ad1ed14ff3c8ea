"""From the tree of a formula to its terms: on cells if it has no open sum, and else as pieces of sums."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from . import functions
from .errors import NeedsResidues, Undefined, Unsupported, check_limit
from .functions import as_affine, as_rational, constant, inverse
from .pieces import Piece, require_finite_support
from .polynomials import Poly
from .rationals import Field, Rational
from .regions import Form, Region, plus, scaled, variable
from .sequences import KNOWN, Definition
from .syntax import BINDERS, OPAQUE, RELATIONS, Node, infinite_sign, parse
from .terms import Recursive, Term, collected, multiplied
from .zeros import integral, require_finite

# The value of each symbol.
Scope = Mapping[str, Poly]
Values = Iterator[tuple[Region, list[Term]]]
_PRODUCTS = {("gamma", 1), ("pochhammer", 2), ("binomial", 2), ("qpochhammer", 3)}
# Harmonic numbers off the integers are known from so far below zero.
_REACH = 4


class Factor(NamedTuple):
    node: Node
    scope: Scope


class Reader:
    """The first ``free`` variables of the field are those of the claim, and the others are for indices."""

    def __init__(self, field: Field, free: int, definitions: Mapping[str, Definition]) -> None:
        self.field, self.free, self._definitions = field, free, {**definitions, **KNOWN}
        self.one, self._sequences = [Term(field.number(1))], dict[str, Recursive]()

    def polynomial(self, node: Node, scope: Scope, known: dict[Node, Poly] | None = None) -> Poly:
        """``known`` has the powers that were read before."""
        known = {} if known is None else known
        if node.head == "number":
            return self.field.ring.constant(int(node.value))
        if node.head == "symbol":
            return scope[str(node.value)]
        if node.head == "^":
            if node not in known:
                known[node] = self.field.power(self.polynomial(node.parts[0], scope, known), int(node.parts[1].value))
            return known[node]
        parts = [self.polynomial(x, scope, known) for x in node.parts]
        while parts[1:]:  # in pairs, so that most operands are small
            pairs, last = zip(parts[::2], parts[1::2]), parts[len(parts) // 2 * 2 :]
            parts = [a + b if node.head == "+" else self.field.product(a, b) for a, b in pairs] + last
        return parts[0]

    def _each(
        self, factors: Sequence[Factor], region: Region, is_inverse: bool = False
    ) -> list[tuple[Region, list[list[Term]]]]:
        """The cells on which each of some formulas has one value."""
        cells: list[tuple[Region, list[list[Term]]]] = [(region, [])]
        for factor in factors:
            refined = []
            for part, values in cells:
                *others, (cell, last) = self.cells(*factor, part, is_inverse)
                refined += [(other, [*values, value]) for other, value in others] + [(cell, values)]
                values.append(last)
            check_limit("points", len(cells := refined))
        return cells

    def arguments(self, nodes: Sequence[Node], scope: Scope, region: Region) -> Iterator[tuple[Region, list[Rational]]]:
        for cell, values in self._each([Factor(x, scope) for x in nodes], region):
            yield cell, [as_rational(self.field, value) for value in values]

    def holds(self, condition: Node, scope: Scope, region: Region) -> Iterator[tuple[Region, bool]]:
        if condition.head == "number" and condition.value == 1:
            yield region, True
            return
        if condition.head not in RELATIONS:
            raise Unsupported("a condition is not a relation")
        for part, (left, right) in self.arguments(condition.parts, scope, region):
            gap = integral(as_affine(left + -right).row())
            if condition.head in ("==", "!="):
                for side, is_above in part.split(plus(gap, -1)):
                    cells = [(side, False)] if is_above else side.split(gap)
                    yield from ((cell, is_equal == (condition.head == "==")) for cell, is_equal in cells)
            else:
                form = gap if ">" in condition.head else scaled(gap, -1)
                yield from part.split(form if "=" in condition.head else plus(form, -1))

    def _branches(self, pairs: Sequence[Node], scope: Scope, region: Region) -> Iterator[tuple[Region, Node]]:
        if not pairs:
            raise Undefined("no case holds")
        for cell, is_true in self.holds(pairs[0].parts[0], scope, region):
            yield from [(cell, pairs[0].parts[1])] if is_true else self._branches(pairs[1:], scope, cell)

    def cells(self, node: Node, scope: Scope, region: Region, is_inverse: bool = False) -> Values:
        """Disjoint cells that cover the region, with the value or its inverse. The inverse of a pole is zero."""
        self.field.clock.tick()
        head, parts = node.head, node.parts
        if head == "*" and (is_inverse or not node.is_polynomial):
            for cell, values in self._each([Factor(x, scope) for x in parts], region, is_inverse):
                yield cell, self._product(values)
        elif head == "^" and parts[1].head == "number" and parts[1].value and (is_inverse or not node.is_polynomial):
            yield from (
                (cell, self._power(x, int(parts[1].value)))
                for cell, x in self.cells(parts[0], scope, region, is_inverse)
            )
        elif head == "cases":
            for cell, branch in self._branches(parts, scope, region):
                yield from self.cells(branch, scope, cell, is_inverse)
        else:
            for cell, value in self._values(node, scope, region):
                if value is None and not is_inverse:
                    raise Undefined(f"{head} has a pole")
                yield cell, inverse(cell, value) if is_inverse or value is None else value

    def _product(self, values: Sequence[list[Term]]) -> list[Term]:
        result = values[0]
        for value in values[1:]:
            result = multiplied(result, value)
            result = collected(result) if result[1:] else result
        return result

    def _power(self, value: list[Term], exponent: int) -> list[Term]:
        if len(value) == 1 and value[0].is_rational():
            return [Term(value[0].rational ** exponent)]
        check_limit("depth", exponent)
        return self._product([self.one, *[value] * exponent])

    def _values(self, node: Node, scope: Scope, region: Region) -> functions.Cells:
        field, head, parts = self.field, node.head, node.parts
        if node.is_polynomial:
            yield region, [Term(Rational(field, poly))] if (poly := self.polynomial(node, scope)) else []
        elif head == "symbol":
            yield region, [functions.named_constant(field, str(node.value))]
        elif head == "+":
            for cell, values in self._each([Factor(x, scope) for x in parts], region):
                yield cell, collected([term for value in values for term in value])
        elif head == "/":
            yield from self.cells(parts[0], scope, region, is_inverse=True)
        elif head == "^":
            yield from self._raised(parts[0], parts[1], scope, region)
        elif head in ("cos", "sin") and len(parts) == 1 and parts[0].has("pi"):
            yield from self._wave(head, parts[0], scope, region)
        elif head in BINDERS:
            yield from self._folded(node, scope, region)
        else:
            for cell, arguments in self.arguments(parts, scope, region):
                yield from self._call(head, arguments, cell)

    def _wave(self, name: str, angle: Node, scope: Scope, region: Region) -> Values:
        for cell, (turns,) in self.arguments([Node("*", angle, Node("/", parse("pi")))], scope, region):
            yield cell, functions.wave(name == "sin", turns)

    def _raised(self, base: Node, exponent: Node, scope: Scope, region: Region) -> functions.Cells:
        for part, (power,) in self.arguments([exponent], scope, region):
            if (whole := power.as_number()) is not None and whole.denominator == 1:
                yield from (
                    (cell, self._power(x, abs(int(whole)))) for cell, x in self.cells(base, scope, part, whole < 0)
                )
            else:
                for cell, (value,) in self.arguments([base], scope, part):
                    yield from functions.raised(value, power, cell)

    def _folded(self, node: Node, scope: Scope, region: Region) -> Values:
        """A sum or a product whose bounds are numbers."""
        term, index, *bounds = node.parts
        for part, ends in self.arguments(bounds, scope, region):
            low, high = (x.as_number() for x in ends)
            if low is None or high is None:
                raise Unsupported(
                    f"a {node.head.lower()} with variable bounds stands where it cannot be multiplied out"
                )
            check_limit("points", floor(high - low))
            numbers = map(self.field.ring.constant, range(ceil(low), floor(high) + 1))
            for cell, values in self._each([Factor(term, {**scope, str(index.value): x}) for x in numbers], part):
                yield (
                    cell,
                    collected([x for value in values for x in value])
                    if node.head == "Sum"
                    else self._product([self.one, *values]),
                )

    def _call(self, name: str, arguments: list[Rational], region: Region) -> functions.Cells:
        field, (first, *others) = self.field, arguments or [self.field.number(0)]
        if (name, len(arguments)) in _PRODUCTS:
            yield from getattr(functions, name)(*arguments, region)
        elif name == "harmonic_number" and len(others) == 1 and (parts := as_affine(first).whole())[1]:
            yield from self._off_the_integers(*parts, others[0].as_number(), region)
        elif name in self._definitions and len(others) == len(self._definitions[name].parameters):
            yield from self._sequence_values(name, as_affine(first).form(), others, region)
        elif name == "floor" and not others:
            row, (form, _) = as_affine(first).row(), as_affine(first).whole()
            yield region, [Term(Rational(field, poly))] if (poly := field.linear((*form[:-1], floor(row[-1])))) else []
        elif name == "exp" and not others and first.is_constant():
            yield region, [functions.exponential("exp(1)", first)]
        elif name in OPAQUE and not others and first.is_constant():
            if OPAQUE[name] is not None and first.as_number() == OPAQUE[name]:
                raise Undefined(f"{name} has no value there")
            yield region, [constant(field, f"{name}{first.key()}^#", False)]
        else:
            raise Unsupported(f"{name} is not known with these arguments")

    def _off_the_integers(self, index: Form, offset: Rational, order: Fraction | None, region: Region) -> Values:
        """Harmonic numbers at ``index + offset``, as a sequence whose first value is an unknown number."""
        field = self.field
        if order is None or order.denominator > 1 or not region.implies(plus(index, _REACH)):
            raise Unsupported("a harmonic number has no whole order, or its index is far below zero")
        check_limit("degree", abs(int(order)))
        if (key := f"harmonic_number(# + {offset.key()}, {order})") not in self._sequences:
            first = constant(field, key.replace("#", str(-_REACH)) + "^#", False)
            step = (Rational(field, field.linear(variable(field.rank, 0, 1, 1))) + offset) ** -int(order)
            self._sequences[key] = Recursive(key, -_REACH, [[first]], [field.number(1)], [Term(step)])
        yield region, self._sequences[key].at(index)

    def _only(self, node: Node, scope: Scope, region: Region) -> list[Term]:
        try:
            (_, value), *others = self.cells(node, scope, region)
        except NeedsResidues:
            raise Unsupported("the recurrence of a sequence depends on a residue") from None
        if others or any(term.values for term in value):
            raise Unsupported("the recurrence of a sequence has cases, or another sequence")
        return value

    def _sequence_values(self, name: str, index: Form, others: Sequence[Rational], region: Region) -> Values:
        field, definition = self.field, self._definitions[name]
        if any(x.below or not x.is_constant() for x in others):
            raise Unsupported(f"a further argument of {name} is not a polynomial in the parameters")
        scope = {parameter: x.top for parameter, x in zip(definition.parameters, others)}
        for cell, is_regular in region.split(plus(index, -definition.start)):
            if not is_regular:
                if definition.below is None:
                    raise Unsupported(f"{name} is not known below {definition.start}")
                yield from self.cells(definition.below, {**scope, definition.variable: field.linear(index)}, cell)
                continue
            if (key := f"{name}({', '.join(['#', *(x.key() for x in others)])})") not in self._sequences:
                ahead = Region(field.rank, [variable(field.rank, 0, 1, -definition.start)])
                parts = [
                    self._only(x, {**scope, definition.variable: field.gens[0]}, ahead)
                    for x in (definition.rhs, *definition.coefficients)
                ]
                side, *lower, leading = [parts[0], *(as_rational(field, x) for x in parts[1:])]
                try:
                    require_finite(scale := leading**-1, ahead)
                except Undefined:  # the sequence may have values all the same
                    raise Unsupported(f"the recurrence of {name} has a leading coefficient that may be zero") from None
                first = [self._only(x, scope, ahead) for x in definition.values]
                self._sequences[key] = Recursive(
                    key, definition.start, first, [-x * scale for x in lower], [x.times(scale) for x in side]
                )
            yield cell, self._sequences[key].at(index)

    def pieces(self, factors: Sequence[Factor], start: Piece) -> Iterator[Piece]:
        """``start`` times a product. A factor is read even where another is zero, so that no pole is missed."""
        if not factors:
            yield start
            return
        (node, scope), *rest = sorted(factors, key=lambda factor: factor.node.indices > 0)
        if not node.indices or node.head not in ("+", "*", "^", "cases", "Sum"):
            for cell, value in self.cells(node, scope, start.region):
                yield from self.pieces(rest, Piece(start.depth, cell, self._product([start.terms, value])))
        elif node.head == "Sum":
            if node.has("oo"):  # by itself, since a factor that is zero would hide that it diverges
                for piece in self._summed(Factor(node, scope), (), start._replace(terms=self.one)):
                    require_finite_support(piece._replace(depth=piece.depth - start.depth), self.free + start.depth)
            yield from self._summed(Factor(node, scope), rest, start)
        elif node.head == "cases":
            for cell, branch in self._branches(node.parts, scope, start.region):
                yield from self.pieces([Factor(branch, scope), *rest], start._replace(region=cell))
        elif node.head == "+":
            for part in node.parts:
                yield from self.pieces([Factor(part, scope), *rest], start)
        elif node.head == "*" or (node.parts[1].head == "number" and node.parts[1].value):
            parts = node.parts if node.head == "*" else [node.parts[0]] * int(node.parts[1].value)
            yield from self.pieces([*(Factor(x, scope) for x in parts), *rest], start)
        else:
            raise Unsupported("a sum stands in a power that cannot be multiplied out")

    def _summed(self, factor: Factor, rest: Sequence[Factor], start: Piece) -> list[Piece]:
        """The index stands for ``modulus*index + residue``, with the least modulus that the term allows."""
        modulus, place = 1, self.free + start.depth
        while True:
            try:
                return [x for residue in range(modulus) for x in self._on_class(factor, rest, start, modulus, residue)]
            except NeedsResidues as need:
                if need.variable != place:
                    raise
                check_limit("modulus", modulus := modulus * need.modulus)

    def _on_class(
        self, factor: Factor, rest: Sequence[Factor], start: Piece, modulus: int, residue: int
    ) -> Iterator[Piece]:
        (term, index, *bounds), scope = factor.node.parts, factor.scope
        value = Rational(
            self.field, self.field.linear(variable(self.field.rank, self.free + start.depth, modulus, residue))
        )
        signs = [sign for sign, bound in zip((1, -1), bounds) if infinite_sign(bound) != -sign]
        for cell, ends in self.arguments([bounds[sign < 0] for sign in signs], scope, start.region):
            gaps = (value + -end if sign > 0 else end + -value for sign, end in zip(signs, ends))
            inside = cell.where(*(integral(as_affine(x).row()) for x in gaps))
            if not inside.is_empty():
                inner = Factor(term, {**scope, str(index.value): value.top})
                yield from self.pieces([inner, *rest], Piece(start.depth + 1, inside, start.terms))
            if rest and not residue:  # the other factors need values where the range is empty too
                yield from self.pieces(rest, Piece(start.depth, cell, []))
