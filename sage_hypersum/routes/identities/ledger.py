"""The certificates in a proof: written down as they are found, and read back and checked without a search."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..._types import Expression
from ...algebra.factored import ONE
from ...errors import Undecided
from ...expressions.keys import as_loaded
from ...functions.structure import key_of
from ...proofs.steps import Telescope
from ...reading.planning import reader_for
from ...reading.space import Space
from ...telescoping.multiple_indices import Certificate, telescope_in
from ...telescoping.wegschaider import as_multiple
from ...terms.normal_form import tidy_numerator
from ...terms.similarity import collect, lowest_terms
from ...terms.term import Term
from ...writing.presenter import write_coefficients
from ...writing.term_sums import write_term
from ...writing.view import View


class Rejected(Undecided):
    """A proof has no valid certificate for a term that needs one."""


def is_certificate(term: Term, main: int, certificate: Certificate) -> bool:
    pure, (operator, antidifferences) = term.pure(), certificate
    addends = [pure.times(*as_multiple(term, [(main, i)])).times(ONE, c) for i, c in enumerate(operator) if c]
    differences = [x for i, g in antidifferences for x in (g, -pure.times(*as_multiple(g, [(i, 1)])))]
    return bool(addends) and not collect(addends + differences)


def _subject(term: Expression, indices: Sequence[Expression]) -> Hashable:
    return key_of(as_loaded((term, indices)))


class Ledger:
    """Finds certificates, or with ``given`` takes them from there. ``records`` are those that were used."""

    def __init__(self, space: Space, given: Sequence[Telescope] | None = None) -> None:
        self._space, self._searches, self._given = space, given is None, dict[Hashable, list[Telescope]]()
        for record in given or ():
            self._given.setdefault(_subject(record.term, record.indices), []).append(record)
        self.records: list[Telescope] = []

    def __call__(self, term: Term, main: int, indices: Sequence[int], is_small: bool = False) -> Certificate:
        space = self._space
        view = View(space)
        written, symbols = write_term(term.factored(), view, None), [space.symbols[i] for i in indices]
        if self._searches:
            operator, antidifferences = telescope_in(term, main, indices, is_small)
            inverse = term.factored().coefficient ** -1
            tidy = [(space.symbols[i], tidy_numerator(g.times(inverse))) for i, g in antidifferences]
            ratios = [(index, view.polynomial(r.poly) * view.factored(r.coefficient)) for index, r in tidy]
            self.records.append(Telescope(written, symbols, write_coefficients(view, operator), ratios))
            # As a check will read it, since its factors decide where its boundary terms are looked for.
            return _read(space, term, indices, self.records[-1])
        for record in self._given.get(_subject(written, symbols), ()):
            certificate = _read(space, term, indices, record)
            if is_certificate(term, main, certificate):
                self.records.append(record)
                return certificate
        raise Rejected(f"no valid certificate is given for {written}")


def _read(space: Space, term: Term, indices: Sequence[int], record: Telescope) -> Certificate:
    reader, places = reader_for(space), {space.symbols[i]: i for i in indices}

    def rational(expression: Expression) -> Term | None:
        terms = reader.terms(expression)
        if len(terms) > 1 or not all(x.is_rational() for x in terms):
            raise Rejected(f"{expression} is not a rational function")
        return terms[0] if terms else None

    operator = []
    for coefficient in map(rational, record.coefficients):
        top, bottom = coefficient.fraction() if coefficient else (space.ring.zero(), space.ring.one())
        if not bottom.is_one() or any(space.shift.involves(top, i) for i in indices):
            raise Rejected("a coefficient is not a polynomial that is free of the indices")
        operator.append(top)
    ratios = [(places.get(index), rational(ratio)) for index, ratio in record.ratios]
    if any(index is None for index, _ in ratios):
        raise Rejected("a difference is not taken in an index")
    return Certificate(operator, [(i, lowest_terms(term.factored() * r)) for i, r in ratios if r and i is not None])
