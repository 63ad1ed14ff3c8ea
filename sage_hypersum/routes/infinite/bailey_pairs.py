r"""
Series of the kind of Rogers and Ramanujan, as limits of finite identities.

Sequences with `\beta_n = \sum_j \alpha_j/((q)_{n-j} (aq)_{n+j})` are a Bailey pair. With the weight
`w_k = a^k q^{k^2}`, Bailey's lemma gives `\sum_k w_k \beta_k/(q)_{n-k} = \sum_k w_k \alpha_k/((q)_{n-k} (aq)_{n+k})`.
Both series converge absolutely, so by Tannery's theorem `n` may go to infinity. There is a second weight, with a
further parameter `\rho`.

The term of the series gives `\beta`. Inverting the definition makes `\alpha` a finite sum, which the engine closes.
Where it is a power of `q`, the other side is a theta series.

EXAMPLES::

    sage: k, q = var("k q"); closed_form(q^(k^2)/qpochhammer(q, q, k), (k, 0, oo)).expression()
    1/(qpochhammer(q^4, q^5, +Infinity)*qpochhammer(q, q^5, +Infinity))

Source: NIST Digital Library of Mathematical Functions, section 17.12.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from sage.functions.generalized import kronecker_delta
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import NoClosedForm, NotHypergeometric, Undecided, UndefinedSum
from ...expressions.equation import ORDINARY
from ...expressions.keys import distinct, same
from ...expressions.parts import factors_of, integer_value, is_call, substituted
from ...facts.isolation import own_symbol
from ...functions.q_analogues import qpochhammer
from ...proofs.statement import Statement
from ...proofs.steps import Cite
from ...reading.evaluation import evaluate
from ...reading.fractions import FractionReader, split_fraction
from ...reading.multisums import Multisum, Range
from ...reading.planning import with_space
from ...reading.problems.problem import Goal, Problem
from ...reading.problems.setting import Setting
from ...reading.q_space import declared_base
from ...reading.space import Space
from ...writing.plain.waves import looks_negative
from ..route import Solve
from .rewriting import Rewriting, after_rewriting

# So many values of alpha must be short polynomials, before its closed form is sought.
_SCREENED, _MONOMIALS = 6, 4


class _Pair(NamedTuple):
    """The base, the parameter of the pair, and that of the weight if there is one."""

    q: Expression
    a: Expression
    rho: Expression | None

    def weight(self, k: Expression) -> Expression:
        q, a, rho = self
        if rho is None:
            return a**k * q ** (k**2)
        return qpochhammer(rho, q, k) * (-a / rho) ** k * q ** (k * (k + 1) / 2)

    def rising(self, k: Expression) -> Expression:
        return SR.one() if self.rho is None else qpochhammer(self.a * self.q / self.rho, self.q, k)

    def inversion(self, term: Expression, k: Expression, m: Expression) -> Expression:
        """The sum of this over ``k`` up to ``m`` is ``alpha(m)``, for ``m >= 1``."""
        q, a, _ = self
        factor = qpochhammer(a * q, q, m + k - 1) * (-1) ** (m - k) * q ** ((m - k) * (m - k - 1) / 2)
        return (1 - a * q ** (2 * m)) * factor / qpochhammer(q, q, m - k) * term / self.weight(k)

    def finite_identity(self, term: Expression, other: Expression, k: Expression, n: Expression) -> Expression:
        """``other`` is the term of the theta series."""
        q, a, _ = self
        right = self.rising(n) * other / (qpochhammer(q, q, n - k) * qpochhammer(a * q, q, n + k))
        return (term / qpochhammer(q, q, n - k)).sum(k, 0, n, hold=True) == right.sum(k, 0, n, hold=True)


def _length(value: Expression, k: Expression) -> int:
    """The number of terms of a Laurent polynomial."""

    def count(space: Space) -> int:
        top, bottom = split_fraction(FractionReader(space).fraction(value))
        return int(top.number_of_terms()) if bottom.number_of_terms() == 1 else _MONOMIALS + 1

    return with_space([k], [value], count, ORDINARY)


def _promise(pair: _Pair, term: Expression, k: Expression, m: Expression) -> int:
    """How long the first terms of the other series are, if they are all short."""
    alpha = pair.inversion(term, k, m).sum(k, 0, m, hold=True) * pair.weight(m) / pair.rising(m)
    # The theta series is divided by the first factors of the product in front of it.
    scale = prod(1 - pair.q**j for j in (1, 2) if any(same(pair.a, pair.q**i) for i in range(j, 3)))
    longest = 0
    with suppress(UndefinedSum):
        for j in range(1, _SCREENED + 1):
            if (longest := max(longest, _length(evaluate(alpha * scale, {m: SR(j)}), k))) > _MONOMIALS:
                break
        return longest
    return _MONOMIALS + 1


def _pairs(term: Expression, k: Expression, unit: Expression) -> Iterator[_Pair]:
    calls = [x.operands() for x in factors_of(term) if is_call(x, "qpochhammer") and x.has(k)]
    for q in (unit, unit**2, unit**4):
        starts = [x for x, base, _ in calls if same(base, q) and looks_negative(x)]
        starts = distinct([*starts, -unit, -q, SR(-1)])
        yield from (_Pair(q, a, rho) for rho in (None, *starts) for a in (SR.one(), q, q**2))


def _rewritten(multisum: Multisum, setting: Setting, solve: Solve) -> Rewriting | None:
    ((k, low, high),) = multisum.ranges
    symbols = distinct(multisum.term.variables(), [k])
    if (
        len(symbols) != 1
        or integer_value(low) is None
        or not high.is_infinity()
        or declared_base([k], [multisum.term]) is None
    ):
        return None
    m, start = own_symbol("_length"), integer_value(low) or 0
    term = substituted(multisum.term, {k: k + min(start, 0)})
    conditions = solve(Problem(Goal.CONVERGENCE, (multisum,), setting)).conditions
    if distinct(conditions, [abs(symbols[0]) < 1]) or setting.facts.excludes([abs(symbols[0]) < 1]):
        return None
    promises = ((_promise(pair, term, k, m), pair) for pair in _pairs(term, k, symbols[0]))
    for _, pair in sorted((x for x in promises if x[0] <= _MONOMIALS), key=lambda x: x[0]):
        with suppress(Undecided, NotHypergeometric, UndefinedSum, NoClosedForm):
            alpha = Multisum(pair.inversion(term, k, m + 1), (Range(k, SR.zero(), m + 1),))
            weight = pair.weight(m + 1) / pair.rising(m + 1)
            answer = solve(Problem(Goal.EXPRESSION, (alpha,), Setting(m, (), setting.q)))
            if answer.claim.failures or answer.caveats:
                continue
            other, first = substituted(answer.claim.whole * weight, {m: k - 1}), evaluate(term, {k: SR.zero()})
            factor = pair.rising(SR(Infinity)) / qpochhammer(pair.a * pair.q, pair.q, Infinity)
            skipped = sum((evaluate(term, {k: SR(j)}) for j in range(start)), SR.zero())
            multisums = [Multisum(factor * first - skipped, ()), Multisum(factor * other, (Range(k, SR.one(), high),))]
            whole = other + (first - evaluate(other, {k: SR.zero()})) * kronecker_delta(k, 0)
            n = own_symbol("n" if "n" not in map(str, (k, *symbols)) else "N")
            citations = [
                Cite("Bailey's lemma", pair.finite_identity(term, whole, k, n)),
                Cite("the limit of that, by Tannery's theorem"),
            ]
            return Statement(multisums, conditions, steps=citations)
    return None


def in_theta_series(problem: Problem, solve: Solve) -> Statement[Any] | None:
    return after_rewriting(
        problem, solve, lambda x: _rewritten(x, problem.setting, solve) if len(x.ranges) == 1 else None
    )
