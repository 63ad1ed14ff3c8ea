"""
The induction step for a goal: operators and antidifferences, until nothing is left of the difference of the sides.

The sums with the most indices go first. Each leaves sums with fewer indices on its boundary, and at last plain terms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hypersum_check.claims import Goal
from hypersum_check.induction import applied
from hypersum_check.pieces import Piece
from hypersum_check.regions import Form, Region, plus, variable
from hypersum_check.syntax import Node
from hypersum_check.terms import Term, collected

from ..errors import Undecided
from .far_cone import FarCone
from .oracle import Oracle, Question, Reply
from .written_terms import Notation

Data = dict[str, Any]
# So many operations are tried for one goal.
_OPERATIONS = 60


def _divisors(node: Node) -> Iterator[Node]:
    """Those that are no values of functions."""
    if node.head == "/" and not any(x.head.isidentifier() and x.parts for x in (node.parts[0], *node.parts[0].parts)):
        yield node.parts[0].parts[0] if node.parts[0].head == "^" else node.parts[0]
    else:
        yield from (x for part in node.parts for x in _divisors(part))


class InductionSearch:
    def __init__(self, goal: Goal, place: int, notation: Notation, oracle: Oracle) -> None:
        self.goal, self.place, self.notation, self.oracle = goal, place, notation, oracle
        self.cone, self.rank = FarCone(goal, place), goal.domain.rank

    def _question(self, depth: int, terms: Sequence[Term]) -> Question:
        """The terms have one shape. Their running products get one length."""
        names, lows = self.notation.variables, {key: min(x.runs[key] for x in terms) for key in terms[0].runs}
        terms = [term.lowered(lows) for term in terms]
        others = [names[i] for i in self.goal.variables if i != self.place]
        variables = (names[self.place], *others, *self.notation.indices[:depth])
        return Question(variables, depth, self.notation.pure(terms[0]), self.notation.weights(terms))

    def _antidifferences(self, piece: Piece, question: Question, reply: Reply) -> Iterator[Data]:
        """Each is taken where all the shifts of the piece are, but for its poles."""
        indices, order = self.notation.indices[: piece.depth], len(reply.operator) - 1
        regular = [
            plus((*slopes, end), -1)
            for x in piece.terms
            for (run, slopes), (end, _) in x.runs.items()
            if run.is_singular
        ]
        forms = [
            plus(form, order * min(form[self.place], 0))
            for form in (*piece.region.forms, *regular)
            if self._has_index(form)
        ]
        for index, weights in reply.antidifferences:
            (node, scope), regions = self.goal.parsed(weights, indices), [Region(self.rank, forms)]
            for divisor in (x for x in _divisors(node) if x.symbols - set(self.goal.claim.parameters)):
                for _, (value,) in self.goal.claim.reader.arguments([divisor], scope, Region(self.rank)):
                    regions = [part for region in regions for part in self.cone.without_zeros(value.top, region)]
            factors = [x for x in (self.notation.constants(piece.terms[0]), question.pure) if x != "1"]
            yield {
                "index": index,
                "indices": indices,
                "regions": [
                    [self.notation.form(x) for x in sorted(part.forms) if self._has_index(x)] for part in regions
                ],
                "term": "*".join([*factors, f"({weights})"]),
            }

    def _has_index(self, form: Form) -> bool:
        return any(form[self.cone.free : -1])

    def _for_sums(self, pieces: Sequence[Piece]) -> Data:
        asked = [(piece, self._question(piece.depth, piece.terms)) for piece in pieces]
        replies = [(*item, reply) for item in asked if (reply := self.oracle.certificate(item[1], is_plain=True))]
        if not replies:
            piece, question = min(asked, key=lambda item: len(item[1].weights))
            reply = self.oracle.certificate(question)
            assert reply is not None
            replies = [(piece, question, reply)]
        return {
            "operator": replies[0][2].operator,
            "antidifferences": [x for item in replies for x in self._antidifferences(*item)],
        }

    def _for_terms(self, terms: Sequence[Term]) -> Data:
        similar = [term for term in terms if term.shape() == terms[0].shape()]
        if any(term.values for term in similar):
            return {"operator": self.oracle.annihilator(self._question(0, similar)), "antidifferences": []}
        term = replace(similar[0], constants={})
        (later,) = term.substituted({self.place: variable(self.rank, self.place, 1, 1)})
        ratio = collected([later * term.inverse()])[0].rational
        operator = (-ratio.top, ratio.field.expanded(ratio.below))
        return {"operator": list(map(self.notation.polynomial, operator)), "antidifferences": []}

    def _operations(self) -> Iterator[Data]:
        goal, cone = self.goal, self.cone
        pieces = cone.simplified(goal.pieces(goal.domain))
        for _ in range(_OPERATIONS):
            if not pieces:
                return
            depth = pieces[0].depth
            operation = (
                self._for_sums([x for x in pieces if x.depth == depth]) if depth else self._for_terms(pieces[0].terms)
            )
            cone.without_zeros(goal.rational(operation["operator"][-1]).top, Region(self.rank))
            cone.order += len(operation["operator"]) - 1
            pieces = applied(goal, self.place, operation, pieces, cone)
            yield operation
        raise Undecided(f"the sides are not reduced by {_OPERATIONS} operations")

    def step(self) -> Data:
        operations, order = list(self._operations()), self.cone.order
        region = self.cone.first_points().substituted({self.place: variable(self.rank, self.place, 1, -order)})
        forms = [form for form in sorted(region.forms) if not self.goal.domain.implies(form)]
        return {
            "rule": "induction",
            "variable": self.notation.variables[self.place],
            "region": list(map(self.notation.form, forms)),
            "operations": operations,
        }
