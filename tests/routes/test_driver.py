"""The order of the routes, and what the driver makes of their failures."""

import pytest
from sage.all import SR, binomial, factorial, hypergeometric, log, oo, zeta

from sage_hypersum import DivergentSum, NotHypergeometric, Undecided, closed_form, hypersum, prove, sum_recurrence
from sage_hypersum.errors import InfiniteRanges, LaterStep
from sage_hypersum.gate import exit
from sage_hypersum.proofs.statement import Statement, SumValue
from sage_hypersum.reading.problems.problem import Goal
from sage_hypersum.routes import table
from sage_hypersum.routes.route import UNSUPPORTED, Route

n, k, j, a, s, x = SR.var("n k j a s x")


def failing(error):
    def run(problem, solve):
        raise error

    return run


def test_a_new_kind_of_sum_is_a_function_and_a_row(monkeypatch):
    def route(problem, solve):
        """The term is (k + 1)^(k + 1) - k^k, in a spelling that no other route sees through."""
        ((term, ((index, _, high),)),) = problem.sums
        return (
            Statement(SumValue.everywhere((high + 1) ** (high + 1) - 1, n), [n >= 1])
            if term.has(index**index)
            else None
        )

    term, bounds = k**k * ((1 + 1 / k) ** k * (k + 1) - 1), (k, 1, n - 1)
    with pytest.raises(NotHypergeometric):
        closed_form(term, bounds)
    monkeypatch.setattr(table, "TYPED", (*table.TYPED, Route(route, Goal.VALUE, after=UNSUPPORTED)))
    assert closed_form(term, bounds).expression().subs(n=4) == sum(term.subs(k=i) for i in (1, 2, 3))


@pytest.mark.parametrize(
    "errors, heard",
    [
        ([InfiniteRanges("first"), LaterStep("second")], 1),
        ([NotHypergeometric("first"), LaterStep("second")], 0),
        ([NotHypergeometric("first"), Undecided("second"), NotHypergeometric("third")], 1),
        ([Undecided("first"), Undecided("second")], 1),
    ],
)
def test_the_most_useful_reason_is_heard(errors, heard, monkeypatch):
    rows = [Route(failing(error), Goal.VALUE, after=UNSUPPORTED if i else ()) for i, error in enumerate(errors)]
    monkeypatch.setattr(table, "TYPED", rows)
    with pytest.raises(UNSUPPORTED) as caught:
        closed_form(k, (k, 0, n))
    assert str(caught.value) == str(errors[heard]) and type(caught.value) in UNSUPPORTED


def test_no_route_runs_past_a_verdict(monkeypatch):
    late = Route(failing(AssertionError("it ran")), Goal.VALUE, after=UNSUPPORTED)
    monkeypatch.setattr(table, "TYPED", (*table.TYPED, late))
    with pytest.raises(DivergentSum):
        closed_form(1 / k, (k, 1, oo))


def test_the_gate_sends_a_call_to_the_next_route(monkeypatch):
    monkeypatch.setattr(exit, "mode", exit.Mode.ON)
    wrong = Route(lambda problem, solve: Statement(SumValue.everywhere(3**n, n)), Goal.VALUE)
    monkeypatch.setattr(table, "TYPED", (wrong, *table.TYPED))
    assert hypersum(binomial(n, k), (k, 0, n)) == 2**n


@pytest.mark.parametrize(
    "call",
    [
        lambda: closed_form(k**2 / k**s, (k, 1, oo)),
        lambda: prove((x**k / factorial(k) / factorial(k + n)).sum(k, 0, oo, hold=True) == 1),
        lambda: closed_form(1 / (j + k + 1) ** 4, (j, 0, oo), (k, 0, oo)),
    ],
)
def test_no_series_is_worked_on_twice(call, monkeypatch):
    seen = []

    def noting(problem, solve):
        setting = problem.setting
        seen.append(
            repr((problem.goal, problem.sums, setting.variable, setting.facts.relations, setting.prefers_outside))
        )

    monkeypatch.setattr(table, "FIXED", (Route(noting, ~Goal.VERDICT), *table.FIXED))
    call()
    series = [x for x in seen if "Infinity" in x]
    assert series and len(series) == len(set(series))


def test_each_series_of_an_input_takes_its_own_route():
    parts = (1 / k**s).sum(k, 1, oo, hold=True) + (x ** (j + k) / (j + 1)).sum(j, 0, oo, hold=True).sum(
        k, 0, oo, hold=True
    )
    found = closed_form(parts).expression().subs(s=3, x=SR(1) / 2)
    assert abs((found - zeta(3) - 4 * log(2)).n()) < 1e-12


def test_a_recurrence_with_an_inner_series_has_a_proof():
    found = sum_recurrence(hypergeometric([], [a], x) * binomial(n, k) ** 3, (k, 0, n))
    assert found.order() == 2 and found.proof() and found.proof().verify()
