"""
One formula in binomials, in place of cases, deltas and gamma values.

Each formula of the answer is rewritten in many ways, which are sifted by a few values. One that is left is then proved
equal to the answer, on every chamber and in each reading of its symbols::

    sage: n, m, k = var("n m k")
    sage: hypersum(binomial(n, k)^2*binomial(k, m), (k, 0, n))
    binomial(-m + 2*n, n)*binomial(n, m)
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sage.functions.other import floor
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..._types import Expression
from ...expressions.keys import distinct, same
from ...expressions.parts import addends_of, as_power, factors_of, is_call, is_power, replaced, subexpressions
from ...functions.branches import open_cases
from ...proofs.statement import Statement, SumValue
from ...reading.problems.problem import Problem
from ...reading.problems.setting import signed_symbols
from ...writing.conditions import denominators
from ...writing.plain.binomial_products import Factorials, FactorialTerm
from ...writing.plain.quotients import with_quotients
from ..readings.continuity import IntegerCandidates, at_integers, by_reading, paired
from ..route import Solve
from .proving import conditions_of_equality
from .samples import Samples

# A book prints factorials, but seldom these where the term has binomials.
_FOREIGN = ("gamma", "pochhammer", "qpochhammer")
_FACTORIALS = ("factorial", *_FOREIGN)
_SPLITS = ("cases", "kronecker_delta")
# So many proposals for a term are evaluated, and so many formulas are given to the prover.
_EVALUATED, _PROVED = 100, 2
_LONGEST = 1500


def _has(expression: Expression, *names: str) -> bool:
    return any(is_call(x, *names) for x in subexpressions(expression))


def _branches(answer: Expression) -> list[Expression]:
    if not is_call(answer, "cases"):
        return [answer]
    return [x for pair in answer.operands()[0].operands() for x in _branches(pair.operands()[1])]


def _unguarded(formula: Expression) -> Expression:
    """What it is in the middle of its chamber."""

    def rule(part: Expression) -> Expression | None:
        if is_call(part, "max") and part.nops() == 2:
            return next((x for x, y in (part.operands(), part.operands()[::-1]) if y.is_trivial_zero()), None)
        return SR.zero() if is_call(part, "kronecker_delta") else None

    return replaced(formula, rule)


def _factored(rational: Expression) -> Expression:
    with suppress(TypeError, ValueError, NotImplementedError):
        return next(iter(with_quotients(rational, lambda quotients: quotients.candidates([False]))), rational)
    return rational


class _FormulaProposer:
    def __init__(self, problem: Problem, found: Statement[SumValue], answer: Expression, solve: Solve) -> None:
        self.problem, self.found, self.solve, self.answer = problem, found, solve, answer
        self.start = found.claim.start if found.claim.complete is None else 0
        self.candidates = IntegerCandidates(problem)
        self.integers = distinct([*problem.setting.integers(), *self.candidates.symbols])
        floors = distinct(
            x for x in subexpressions(self.answer) if is_call(x, "floor") and not x.operands()[0].is_symbol()
        )
        bases = distinct(
            x.operands()[2] for y in problem.sums for x in subexpressions(y.term) if is_call(x, "qbinomial")
        )
        others = distinct(self.answer.variables(), self.integers)
        q = bases[0] if bases and bases[0].is_symbol() else None
        self.space = Factorials([*self.integers, *floors], distinct(others, [q]), self.candidates.undeclared, q)
        self.facts = [
            *problem.setting.facts.relations,
            *found.limits,
            *[SR(problem.setting.variable) >= self.start] * bool(self.start),
        ]

    def poles(self, formula: Expression) -> list[Expression]:
        return denominators([formula], self.problem.setting.integers())

    def is_better(self, formula: Expression) -> bool:
        """One with fewer poles or cases may be a little longer."""
        is_plainer = _has(self.answer, "gamma", *_SPLITS) and not _has(formula, "gamma", *_SPLITS)
        has_fewer_poles = len(self.poles(formula)) < len(self.poles(self.answer))
        return len(repr(formula)) <= (1.5 if has_fewer_poles else 1.25 if is_plainer else 0.9) * len(repr(self.answer))

    def _terms(self, formula: Expression) -> list[FactorialTerm]:
        """With the similar ones added up."""
        groups: list[tuple[Expression, FactorialTerm, list[Expression]]] = []
        for addend in addends_of(formula):
            term = self.space.read(addend)
            for _, first, ratios in groups:
                if (ratio := term.over(first)) is not None and ratio.is_rational_expression():
                    ratios.append(ratio)
                    break
            else:
                groups.append((addend, term, [SR.one()]))
        return [
            self.space.read(x * _factored(sum(ratios, SR.zero()))) if ratios[1:] else first
            for x, first, ratios in groups
        ]

    def _rewritings(self, term: Expression | FactorialTerm, samples: Samples) -> Iterator[Expression]:
        read = term if isinstance(term, FactorialTerm) else self.space.read(term)
        proposals = islice(read.proposals(samples.allow), _EVALUATED)
        return filter(samples.fit, sorted(proposals, key=lambda x: (len(self.poles(x)), len(repr(x)))))

    def _in_place(self, formula: Expression, samples: Samples) -> Expression:
        """Each term in binomials that have its values, wherever it is used."""
        if is_call(formula, "cases"):
            pairs = [pair.operands() for pair in formula.operands()[0].operands()]
            inside = samples.divided([test for test, _ in pairs])
            return open_cases([(test, self._in_place(x, part)) for (test, x), part in zip(pairs, inside)])
        total = SR.zero()
        for addend in addends_of(formula):
            deltas = prod((x for x in factors_of(addend) if is_call(as_power(x)[0], "kronecker_delta")), SR.one())
            is_due = _has(addend, *_FACTORIALS) and same(deltas, SR.one())
            better = islice(self._rewritings(_unguarded(addend), samples.of(addend)), 1) if is_due else ()
            total += min([*better, addend, paired(addend, set(self.candidates.undeclared))], key=lambda x: len(repr(x)))
        return total

    def formulas(self) -> Iterator[Expression]:
        samples = Samples.at_small_integers(self.space, self.integers, self.facts).of(self.answer)
        wide = distinct(map(_unguarded, _branches(self.answer)))
        for terms in map(self._terms, wide):
            yield from islice(self._rewritings(terms[0], samples), _PROVED) if len(terms) == 1 else ()
        for formula in (*wide, at_integers(self.answer)[0]):
            yield from filter(samples.fit, [self._in_place(formula, samples)])

    def _holds(self, old: Expression, new: Expression, symbols: Sequence[Expression]) -> bool:
        needed = conditions_of_equality(self.problem, (old, new), self.facts, self.solve, symbols)
        usual = [*self.found.conditions, *(x >= 0 for x in self.integers)]
        integers = {*self.problem.setting.integers(), *symbols}
        return needed is not None and not any(set(x.variables()) <= integers for x in distinct(needed, usual))

    def proved(self, formula: Expression) -> Expression | None:
        """The formula itself, or with the old one for the values that are no integers."""
        whole, symbols = at_integers(self.answer)
        conditions, undeclared = self.found.conditions, self.candidates.undeclared
        if any(x.operator() is operator.ne and same(x.lhs(), floor(x.rhs())) for x in conditions if x.is_relational()):
            return formula if self._holds(self.answer, formula, ()) else None
        if not self._holds(whole, formula, self.candidates.symbols):
            return None
        if not distinct(self.candidates.are_integers(), conditions):
            return formula
        generic = self.answer.operands()[0].operands()[1].operands()[1] if symbols else self.answer
        if self._holds(generic, formula, self.candidates.declared):
            return formula
        return by_reading(formula, generic, undeclared)


def _is_clumsy(answer: Expression, problem: Problem) -> bool:
    """A quick test, which most answers fail."""
    if len(answer.variables()) < 2 or not _has(answer, *_FACTORIALS, "binomial", "qbinomial"):
        return False
    if not any(_has(x.term, "binomial", "qbinomial") for x in problem.sums):
        return _has(answer, "cases")
    signs = (x for x in factors_of(answer) if is_power(x) and same(x.operands()[0], SR(-1)))
    tops = {y for x in subexpressions(answer) if is_call(x, "binomial") for y in x.operands()[0].variables()}
    poles = (x for x in denominators([answer], problem.setting.integers()) if tops.issuperset(x.variables()))
    is_sum = sum(_has(x, "binomial") for x in addends_of(answer)) > 1
    return _has(answer, *_SPLITS, *_FOREIGN) or is_sum or any(x.variables()[1:] for x in signs) or bool([*poles])


def in_one_formula(problem: Problem, found: Statement[SumValue], solve: Solve) -> Statement[SumValue]:
    answer, setting = found.claim.expression if found.claim.complete is None else found.claim.whole, problem.setting
    if setting.variable is None or found.claim.failures or problem.is_infinite() or not _is_clumsy(answer, problem):
        return found
    if signed_symbols(setting) or setting.rounded or len(repr(answer)) > _LONGEST:
        return found
    proposer = _FormulaProposer(problem, found, answer, solve)
    for formula in islice(filter(proposer.is_better, proposer.formulas()), _PROVED):
        if (proved := proposer.proved(formula)) is not None and proposer.is_better(proved):
            old, new = (denominators([x], proposer.integers) for x in (answer, proved))
            conditions = distinct([*distinct(found.conditions, distinct(old, found.caveats)), *new])
            claim = SumValue(
                found.claim.variable, proved, proposer.start, None if found.claim.complete is None else proved
            )
            return replace(found, claim=claim, conditions=conditions)
    return found
