"""Asks the engine for the operators and the antidifferences that take a piece of the checker away."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.rings.rational_field import QQ

from .._types import Item, Poly
from ..algebra.factored import ONE, Factored
from ..algebra.regime import Regime
from ..errors import Undecided
from ..expressions.equation import exactly
from ..reading.planning import reader_for, with_space
from ..reading.q_space import QSpace
from ..reading.space import Space
from ..recurrences.periodic import Periodic
from ..recurrences.products import homogeneous
from ..recurrences.relation import Relation
from ..telescoping.chyzak import combination_with_generators, telescope_with_generators
from ..telescoping.gosper import antidifference
from ..telescoping.multiple_indices import Certificate, telescope_in
from ..terms.proper import improper_factor
from ..terms.similarity import collect, pure_ratio
from ..terms.term import Term
from ..writing.term_sums import write_occurrence, write_term
from ..writing.view import View
from .spelling import Speller


class Question(NamedTuple):
    """The term is ``pure*weights``. The first variable is the main one, and the last ``depth`` are indices."""

    variables: tuple[str, ...]
    depth: int
    pure: str
    weights: str


class Reply(NamedTuple):
    """Each antidifference is the pure part times a formula, and comes with the name of its index."""

    operator: list[str]
    antidifferences: list[tuple[str, str]]


class Oracle:
    def __init__(self, speller: Speller) -> None:
        self._speller = speller
        self._replies: dict[tuple[Question, bool], Reply | None] = {}

    def _asked(self, question: Question, work: Callable[[Space, Term, list[Term]], Item]) -> Item:
        symbols = list(map(self._speller.symbol, question.variables))
        inputs = [self._speller.expression(x) for x in (question.pure, question.weights)]

        def read(space: Space) -> Item:
            space.allows_sequences = True
            (pure,), weights = (reader_for(space).terms(x) for x in inputs)
            return work(space, pure, collect([pure * x for x in weights]))

        return with_space(symbols, inputs, read, exactly(self._speller.q))

    def _indeterminate(self, space: Space, place: int) -> str:
        if isinstance(space, QSpace) and place == space.shift.symbol:
            return self._speller.text(space.base)
        text = self._speller.text(image := space.images()[place])
        return "@" * (space.base is not None and place < space.rank) + text if image.is_symbol() else f"({text})"

    def _polynomial(self, space: Space, poly: Poly) -> str:
        """A long one does not go through the symbolic ring."""
        if poly.base_ring() is not QQ or (isinstance(space, QSpace) and space.shift.q.degree() != 1):
            return self._speller.text(space.polynomial(poly))
        used = enumerate(zip(poly.parent().variable_names(), poly.degrees()))
        names = {name: self._indeterminate(space, place) for place, (name, degree) in used if degree}
        return re.sub(r"[A-Za-z_]\w*", lambda match: names[match.group()], str(poly))

    def _over(self, space: Space, term: Term, pure: Term) -> str:
        """The denominator stays in factors."""
        ratio = pure_ratio(plain := term.with_generators(), pure)
        factors: Factored = term.coefficient * (ONE if ratio is None else ratio) / pure.factored().coefficient
        texts = [self._polynomial(space, term.poly * factors.unit)]
        if ratio is None:  # it comes from the right side of the recurrence of a sequence
            texts.append(self._speller.text(write_term(plain.pure() / pure.pure(), View(space), None)))
        texts += [self._speller.text(write_occurrence(x, View(space))) for x in term.generators]
        powers = (
            f"{'*/'[power < 0]}({self._polynomial(space, x)})" + f"^{abs(power)}" * (abs(power) > 1)
            for x, power in factors.powers.items()
        )
        return "*".join(f"({x})" for x in texts) + "".join(powers)

    def certificate(self, question: Question, is_plain: bool = False) -> Reply | None:
        """With ``is_plain`` only one of the order 0 that is quick to find."""
        indices = range(len(question.variables) - question.depth, len(question.variables))

        def work(space: Space, pure: Term, terms: list[Term]) -> Reply | None:
            if (found := _plain(space, terms, indices) if is_plain else _telescoped(terms, indices)) is None:
                return None
            parts = {i: [self._over(space, g, pure) for j, g in found.antidifferences if i == j] for i in indices}
            given = [(question.variables[i], " + ".join(texts)) for i, texts in parts.items() if texts]
            return Reply([self._polynomial(space, x) for x in found.operator], given)

        if (question, is_plain) not in self._replies:
            self._replies[question, is_plain] = self._asked(question, work)
        return self._replies[question, is_plain]

    def annihilator(self, question: Question) -> list[str]:
        def work(space: Space, _: Term, terms: list[Term]) -> list[str]:
            regime = Regime(space.shift, 0, range(1, len(question.variables)))
            relation = homogeneous(Relation.explicit(Periodic(space.shift, 0, [terms])), regime)
            return [self._polynomial(space, x) for x in relation.operator]

        return self._asked(question, work)


def _plain(space: Space, terms: list[Term], indices: Sequence[int]) -> Certificate | None:
    for index in reversed(indices):
        if any(term.generators for term in terms):
            if (found := combination_with_generators(space.shift, [terms], index)) is not None:
                scale = space.shift.factor(found.operator[0]) ** -1
                return Certificate([space.ring.one()], [(index, g.times(scale)) for _, g in found.antidifferences])
        elif (
            terms and (g := antidifference(terms[0], index)) is not None and (not indices[1:] or not improper_factor(g))
        ):
            return Certificate([space.ring.one()], [(index, g)])
    return None


def _telescoped(terms: list[Term], indices: Sequence[int]) -> Certificate:
    if not terms:
        raise Undecided("a term is zero by a relation that the checker does not know")
    if any(term.generators for term in terms):
        return telescope_with_generators(terms, 0, list(indices))
    return telescope_in(terms[0], 0, list(indices))
