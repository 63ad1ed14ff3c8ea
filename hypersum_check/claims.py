"""The claim of a file, and the goals that a proof makes of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from .errors import Clock, MayBeUndefined, Refuted, Rejected, Undefined, Unreadable, check_limit, written
from .functions import as_affine
from .pieces import Adder, Piece
from .polynomials import Poly, Ring
from .rationals import Field, Rational
from .reading import Factor, Reader
from .regions import Form, Images, Region, substituted, variable
from .sequences import KNOWN, Definition
from .syntax import CONSTANTS, RELATIONS, Node, is_reserved, negated, number, parse
from .terms import Term, collected

Item = TypeVar("Item")


def entry(data: object, name: str, kind: type[Item]) -> Item:
    if (
        not isinstance(data, dict)
        or not isinstance(value := data.get(name), kind)
        or (isinstance(value, bool) and kind is not bool)
    ):
        raise Unreadable(f"{name!r} is missing, or is no {kind.__name__}")
    return value


def require_keys(data: object, keys: str) -> None:
    """What the checker would skip, a reader might take as checked."""
    if missing := [x for x in keys.split() if not isinstance(data, dict) or x not in data]:
        raise Unreadable(f"{missing[0]!r} is missing")
    if isinstance(data, dict) and (unknown := sorted(set(data) - set(keys.split()))):
        raise Unreadable(f"{unknown[0][:20]!r} is no key of the format in that place")


def names(data: object, name: str) -> list[str]:
    found = entry(data, name, list)
    if not all(isinstance(x, str) and x.isidentifier() and parse(x).symbols == {x} for x in found) or len(
        set(found)
    ) < len(found):
        raise Unreadable(f"{name!r} must have distinct symbols")
    return found


def _definition(data: object) -> Definition:
    require_keys(data, "variable parameters coefficients rhs start values below")
    coefficients, values = ([parse(x) for x in entry(data, name, list)] for name in ("coefficients", "values"))
    rhs, below = (parse(entry(data, name, str)) for name in ("rhs", "below"))
    (variable,), start = names({"variable": [entry(data, "variable", str)]}, "variable"), entry(data, "start", int)
    return Definition(variable, names(data, "parameters"), coefficients, rhs, start, values, below).checked()


def _degree(node: Node) -> int:
    """At most 1 for what is linear over the rationals on cells and residue classes."""
    degrees = [_degree(x) for x in node.parts]
    if node.head in ("number", "symbol"):
        return 2 if node.value in CONSTANTS else len(node.symbols)
    if node.head == "^" and node.parts[0].head == "*" and [x.value for x in node.parts[0].parts] == [-1, 1]:  # a sign
        return degrees[1]
    if node.is_polynomial and not node.symbols:
        return 0
    if node.head in ("+", "floor", "cases", "tuple", *RELATIONS):
        return max(degrees)
    return sum(degrees) if node.head == "*" else 0 if node.head == "/" and not degrees[0] else 2


class Claim:
    """
    The two sides have values and are equal at all values of the ``integers`` that meet the conditions.

    In the other symbols they are equal as meromorphic functions. A condition on those is not used, but for an equation
    that gives one of them a value. With ``is_at_point`` each symbol is going to be a number, and nothing is assumed.
    """

    def __init__(self, data: object, ring: Callable[[int], Ring], clock: Clock, is_at_point: bool = False) -> None:
        self.integers, sides = names(data, "integers"), [parse(entry(data, x, str)) for x in ("lhs", "rhs")]
        self.conditions = [parse(x) for x in entry(data, "conditions", list)]
        definitions = {name: _definition(x) for name, x in entry(data, "sequences", dict).items()}
        if any(name in KNOWN or not name.isidentifier() or is_reserved(name) for name in definitions):
            raise Unreadable("a sequence has the name of a known function")
        self.difference = Node("+", sides[0], negated(sides[1]))
        parameters = sorted(self.difference.symbols.union(*(x.symbols for x in self.conditions)) - set(self.integers))
        if not all(map(str.isidentifier, parameters)):
            raise Unreadable("a claim has a symbol that only a step may have")
        q = entry(data, "q", str) or None
        if q is not None and q not in parameters:
            raise Unreadable("the base q must be a parameter of the claim")
        check_limit("variables", (rank := max(len(self.integers) + self.difference.indices, 1)) + len(parameters))
        self.field = Field(rank, parameters, None if is_at_point else q, ring, clock)
        self.reader = Reader(self.field, len(self.integers), definitions)
        self.parameters = {name: self.field.gens[place] for name, place in self.field.places.items()}
        self.is_finite = not self.difference.has("oo")
        # Whether a difference between the sides at some integers of the domain refutes the claim.
        self.domain, self.is_refutable = Region(rank), True
        # Whether the difference is taken as 0 where a condition fails, which the domain cannot say.
        self.is_masked, self._bounded = False, frozenset[str]()
        for condition in () if is_at_point else self.conditions:
            self._assume(condition)

    def _assume(self, condition: Node) -> None:
        """One that is left out only makes the claim that is checked stronger."""
        if condition.head not in RELATIONS:
            self.is_refutable &= condition.head == "generic" and condition.symbols.isdisjoint(self.integers)
            return
        scope = self.scope({})
        if not condition.symbols <= set(self.integers) or _degree(condition) > 1:
            self.is_refutable &= condition.symbols.isdisjoint(self.integers) and self._leaves_generic(condition)
        elif condition.head != "!=" and _is_affine(condition):
            true = [cell for cell, holds in self.reader.holds(condition, scope, self.domain) if holds]
            self.domain = true[0] if true else self.domain.where(variable(self.field.rank, -1, constant=-1))
        else:
            cases = Node("tuple", condition, self.difference), Node("tuple", number(1), number(0))
            self.difference, self.is_masked = Node("cases", *cases), True

    def _leaves_generic(self, condition: Node) -> bool:
        """For one on the parameters alone: whether those that it does not fix may still vary freely."""
        if condition.head == "==":
            return self._is_solved(condition)
        if condition.head not in ("<=", ">="):
            return True
        is_first = self._bounded.isdisjoint(condition.symbols)  # two of them may leave one value
        self._bounded |= condition.symbols
        return is_first and _degree(condition) <= 1

    def _is_solved(self, equation: Node) -> bool:
        """Its value for one parameter is put into those of all, so that the order of equations does not matter."""
        field = self.field
        if not all(map(_is_arithmetic, equation.parts)):  # a function may jump, and give further solutions
            return False
        try:
            _, (left, right) = next(self.reader.arguments(equation.parts, self.scope({}), Region(field.rank)))
        except Rejected:
            return False
        gap, names = left + -right, [x for x in field.places if x.isidentifier() and field.places[x] != field.q]
        if gap.below:
            return False
        alone = [str(x.value) for x in equation.parts if x.value in names]
        for place in (field.places[x] for x in (*alone, *names)):
            found = [(key, x) for key, x in field.ring.terms(gap.top) if key[place]]
            if len(found) == 1 and sum(found[0][0]) == 1:
                images = list(field.gens)
                images[place] = images[place] - gap.top * field.ring.constant(1 / found[0][1])
                self.parameters = {x: field.composed(poly, images) for x, poly in self.parameters.items()}
                return True
        return not gap

    def scope(self, images: Images, indices: Sequence[str] = ()) -> dict[str, Poly]:
        forms = (images.get(i, variable(self.field.rank, i)) for i in range(self.field.rank))
        return {**self.parameters, **dict(zip([*self.integers, *indices], map(self.field.linear, forms)))}

    def goal(self) -> Goal:
        return Goal(self, {}, list(range(len(self.integers))), self.domain)


def _is_affine(node: Node) -> bool:
    return (
        not node.symbols
        or node.head == "symbol"
        or (node.head in ("+", "*", *RELATIONS) and all(map(_is_affine, node.parts)))
    )


def _is_arithmetic(node: Node) -> bool:
    is_operation = node.head in ("+", "*", "/", "symbol") and all(map(_is_arithmetic, node.parts))
    return not node.symbols or node.is_polynomial or is_operation


def is_nonzero(terms: Sequence[Term]) -> bool:
    """For the collected value at a point."""
    return len(terms) == 1 and all(is_never_zero for _, is_never_zero in terms[0].constants)


class Goal(NamedTuple):
    """The claim, with ``images`` for its integers, at all points of ``domain`` in the ``variables``."""

    claim: Claim
    images: Mapping[int, Form]
    variables: list[int]
    domain: Region

    def where(self, *forms: Form) -> Goal:
        return self._replace(domain=self.domain.where(*forms))

    def changed(self, change: Images) -> Goal:
        """A variable that is not in its own image is gone."""
        images = {**change, **{i: substituted(form, change) for i, form in self.images.items()}}
        variables = [i for i in self.variables if i not in change or change[i][i]]
        return Goal(self.claim, images, variables, self.domain.substituted(change))

    def pieces(self, region: Region) -> list[Piece]:
        """Those of the difference of the sides, which has to have a value all over the region."""
        reader, factor = self.claim.reader, Factor(self.claim.difference, self.claim.scope(self.images))
        return list(reader.pieces([factor], Piece(0, region, reader.one)))

    def value(self) -> list[Term]:
        """That of the difference, for a goal without variables."""
        claim, region = self.claim, Region(self.domain.rank)
        if claim.is_finite:
            return collected(
                [
                    x
                    for _, terms in claim.reader.cells(claim.difference, claim.scope(self.images), region)
                    for x in terms
                ]
            )
        return [x for piece in Adder(claim.reader.free, region).simplified(self.pieces(region)) for x in piece.terms]

    def points(self) -> Iterator[Goal]:
        return map(self.changed, self.domain.points(self.variables))

    def place(self) -> str:
        values = ", ".join(f"{x} = {written(self.images[i][-1])}" for i, x in enumerate(self.claim.integers))
        return values and f" at {values}"

    def evaluate(self) -> None:
        for count, point in enumerate(self.points()):
            check_limit("points", count)
            try:
                terms = point.value()
            except MayBeUndefined:
                raise
            except Undefined as error:
                raise self._refutation(f"a side has no value{point.place()}: {error}") from None
            if is_nonzero(terms):
                raise self._refutation(f"the sides differ{point.place()}")
            if terms:
                raise Rejected(f"the sides were not shown equal{point.place()}")

    def _refutation(self, reason: str) -> Rejected:
        if self.claim.is_refutable:
            return Refuted(reason)
        return Rejected(f"the checker cannot use all the conditions, and without them {reason}")

    def scope(self, indices: Sequence[str] = ()) -> dict[str, Poly]:
        """In a step, the name ``v`` of an integer is the variable of this goal, and ``@v`` is ``q^v``."""
        field, free, scope = self.claim.field, len(self.claim.integers), dict(self.claim.parameters)
        for i, name in enumerate([*self.claim.integers, *indices]):
            if i in self.variables or i >= free:
                scope |= {name: field.gens[i]} | ({} if field.q is None else {f"@{name}": field.gens[field.rank + i]})
        return scope

    def parsed(self, text: object, indices: Sequence[str] = ()) -> Factor:
        node, scope = parse(text), self.scope(indices)
        if unknown := sorted(node.symbols - set(scope)):
            raise Rejected(f"{unknown[0]} is no symbol of this goal")
        return Factor(node, scope)

    def rational(self, text: object, indices: Sequence[str] = (), region: Region | None = None) -> Rational:
        node, scope = self.parsed(text, indices)
        (_, (value,)), *others = self.claim.reader.arguments([node], scope, region or Region(self.domain.rank))
        if others:
            raise Rejected("a form or a coefficient has cases")
        return value

    def form(self, text: object, indices: Sequence[str] = ()) -> Form:
        return as_affine(self.rational(text, indices)).form()
