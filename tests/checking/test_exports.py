"""What the package exports is accepted if it is true, and is not if a fault of the engine has made it false."""

import json
import shutil
import subprocess
from dataclasses import replace

import pytest
import random_proofs
from claim_values import is_true
from exported_proofs import PROOFS, ROW, a, document, document_of, held, j, k, m, n, outcome, q, x
from planting import after, plant
from sage.all import (
    SR,
    I,
    assuming,
    binomial,
    factorial,
    floor,
    function,
    harmonic_number,
    hypergeometric,
    latex,
    log,
    oo,
    psi,
    rising_factorial,
    sgn,
    tan,
    unit_step,
    zeta,
)

from hypersum_check.documents import Status, check
from sage_hypersum import (
    HypersumWarning,
    InvalidInput,
    closed_form,
    prove,
    qbinomial,
    recurrent_sequence,
    sum_recurrence,
)
from sage_hypersum.checking.rings import SageRing
from sage_hypersum.checking.spelling import Speller
from sage_hypersum.gate import exit
from sage_hypersum.sequences import fibonacci


@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_of_each_kind_is_accepted_with_the_polynomials_of_sage_too(name):
    data = document(name)
    assert outcome(data).status is check(json.dumps(data), SageRing).status is Status.PROVED and is_true(data)


@pytest.mark.parametrize("seed", range(25))
def test_random_sums(seed):
    assert random_proofs.check(*random_proofs.make(seed)).startswith("right")


def derangements():
    d = function("d")
    return recurrent_sequence(d(n + 1) == (n + 1) * d(n) - (-1) ** n, d(n), initial={0: 1})


@pytest.mark.parametrize(
    "make",
    [
        lambda: prove(hypergeometric([-n, a], [x], 1) == closed_form(hypergeometric([-n, a], [x], 1)).expression()),
        lambda: prove(held(binomial(n, k), (k, -oo, oo)) == 2**n),
        lambda: prove(held(binomial(n, k) * derangements()(k), ROW) == factorial(n)),
        lambda: closed_form(rising_factorial(-n, k) / factorial(k) * x**k, ROW).proof(),
        lambda: closed_form(binomial(n, k) * (I * x) ** k * log(x), ROW).proof(),
        lambda: closed_form(binomial(n, k) * SR.symbol("pi") ** k * SR.symbol("\u03b1"), ROW).proof(),
        lambda: closed_form(binomial(n, k) * binomial(k, m), ROW, special=True).proof(),
        lambda: closed_form(k**2, (k, 1, 10)).proof(),
        lambda: closed_form(unit_step(k - m) * sgn(k - 2), ROW).proof(),
        lambda: closed_form(qbinomial(a, k, q) * qbinomial(x, n - k, q) * q ** ((a - k) * (n - k)), ROW).proof(),
    ],
)
def test_other_ways_to_type_a_sum(make):
    assert outcome(document_of(proof := make())).status is Status.PROVED and proof.verify()


def test_the_claim_has_the_assumptions_that_it_needs():
    with assuming(m >= n):
        proof = prove(held(binomial(n, k), (k, 0, m)) == 2**n, n=n)
    data = document_of(proof)
    assert outcome(data).status is Status.PROVED
    data["claim"]["conditions"].remove("m >= n")
    assert outcome(data).status is Status.REJECTED


def test_a_recurrence_is_exported_with_its_initial_values():
    data = document_of(sum_recurrence(binomial(n, k) ** 3, ROW).proof())
    assert [(x["conditions"][-1], x["rhs"]) for x in data["claim"]["also"]] == [("n == 0", "1"), ("n == 1", "2")]


def test_a_series_is_cited_with_its_theorem():
    proof = prove(
        held(binomial(a, k) * binomial(x, k), (k, 0, oo))
        == closed_form(binomial(a, k) * binomial(x, k), (k, 0, oo)).expression()
    )
    status, lines = outcome(document_of(proof))
    assert status is Status.CITED and "Gauss" in lines[-1] and proof.verify() and "does not check it" in repr(proof)
    assert outcome(document_of(closed_form(1 / k**3, (k, 1, oo)).proof())).lines[0].endswith(f"== {zeta(3)}")


def test_a_path_that_is_none_is_refused(tmp_path):
    with pytest.raises(InvalidInput, match="path"):
        PROOFS["squares"]().export(3)
    with pytest.raises(FileNotFoundError):
        PROOFS["squares"]().export(tmp_path / "missing" / "proof.json")


@pytest.mark.parametrize("name", ["waves", "two integers", "recurrence"])
def test_the_printed_steps_are_those_of_the_file(name):
    numbered = [line for line in repr(PROOFS[name]()).splitlines() if line[0].isdigit()]
    steps = document(name)["steps"]
    assert [("let D_0" in line) for line in numbered] == [step["rule"] == "induction" for step in steps]


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs LaTeX")
def test_the_latex_compiles(tmp_path):
    proofs = [*(make() for make in PROOFS.values()), closed_form(x**k * binomial(n + k, k), (k, 0, oo)).proof()]
    body = "\n".join(rf"\[{latex(proof)}\]" for proof in proofs)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath,amssymb}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert run.returncode == 0, run.stdout[-600:]


def formula(term, *ranges):
    return lambda: closed_form(term, *(ranges or [ROW]))


def recurrence(term, *ranges):
    return lambda: sum_recurrence(term, *(ranges or [ROW]))


def nothing(*_, **__):
    return None


EARLY = ("routes.finite.one_variable:SumValue", after(lambda claim: claim._replace(start=0)))
NO_DEFECT = ("sums.descent:defect", lambda *_, **__: iter(()))
LAST_SLICE = ("sums.descent:defect", after(lambda slices: iter(list(slices)[:-1])))
VALUES = ("writing.presenter:Presenter._initial_values", after(lambda values: {i: y + i for i, y in values.items()}))
FAULTS = {
    "no boundary term": (*NO_DEFECT, formula(binomial(2 * n, k))),
    "no boundary term in a double sum": (*NO_DEFECT, formula(binomial(n, k) * 2**j, ROW, (j, 0, k))),
    "no boundary term in a q-sum": (*NO_DEFECT, recurrence(qbinomial(n, k, q), (k, 1, n))),
    "one boundary term dropped": (*LAST_SLICE, formula(k * 2**k, (k, 1, n))),
    "a start too early": (*EARLY, formula((-1) ** k * k**3 * binomial(n, k))),
    "a start one too early": (
        "routes.finite.one_variable:SumValue",
        after(lambda claim: claim._replace(start=claim.start - 1)),
        formula(binomial(40, k)),
    ),
    "a recurrence that starts too early": (
        "writing.presenter:Equation",
        after(lambda claim: claim._replace(start=0)),
        recurrence((-1) ** k * k**2 * binomial(n, k)),
    ),
    "a lost inequality": (
        "writing.conditions:inequalities",
        after(lambda _: []),
        recurrence(binomial(n, k), (k, 0, m - n)),
    ),
    "a lost assumption": (
        "writing.presenter:Presenter.stated",
        after(lambda found: replace(found, conditions=[], assumed=[])),
        lambda: with_assumption(m >= n, lambda: sum_recurrence(binomial(n, k), (k, 0, m), n=n)),
    ),
    "a missed pole at a small n": (*EARLY, formula(k / (n - 2))),
    "a missed pole in the range": (
        "sums.definite_sum:DefiniteSum.require_no_gap",
        nothing,
        formula(1 / (k - 3) - 1 / (k - 2), (k, 0, 6)),
    ),
    "a wrong initial value": (*VALUES, recurrence(binomial(n, k) ** 3)),
    "a wrong initial value of a double sum": (
        *VALUES,
        recurrence(binomial(n, k) * binomial(k, j) ** 2, ROW, (j, 0, k)),
    ),
    "a wrong value to fit": (
        "sums.definite_sum:DefiniteSum.value",
        after(lambda terms: terms and [-term for term in terms]),
        formula(binomial(n, k) ** 2),
    ),
    "a wrong coefficient": ("writing.presenter:_coefficient", after(lambda c: c + 1), recurrence(binomial(n, k) ** 3)),
    "a misread binomial": (
        "reading.factors:Reader._binomial",
        lambda f, self, top, *rest: f(self, top + 1, *rest),
        formula(binomial(n, k) * fibonacci(k)),
    ),
    "a misread bound": (
        "reading.ranges:_inequality",
        after(lambda f: (*f[:-1], f[-1] + 1)),
        formula(harmonic_number(k)),
    ),
    "a misread case": (
        "reading.factors:split_of",
        after(lambda s: s._replace(values=s.values[::-1])),
        formula(abs(k - m)),
    ),
    "a miswritten power": (
        "writing.notation:Writer.power",
        lambda f, self, base, *rest: f(self, -base, *rest),
        formula(binomial(n, 2 * k) * 2**n, (k, 0, floor(n / 2))),
    ),
    "a late zero of the leading coefficient": (
        "routes.identities.induction:_Decision._decide",
        nothing,
        lambda: prove(held(binomial(n, k), ROW) == 2**n + binomial(n, 30)),
    ),
}


def with_assumption(relation, call):
    with assuming(relation):
        return call()


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_of_the_engine_gives_a_false_claim_that_is_rejected(name, monkeypatch):
    place, fault, call = FAULTS[name]
    monkeypatch.setattr(exit, "mode", exit.Mode.OFF)
    plant(monkeypatch, "writing.presenter:_guard", nothing)
    plant(monkeypatch, place, fault)
    result = call()
    data = document_of(proof := result.proof() if hasattr(result, "proof") else result)
    assert not is_true(data, [*range(-1, 7), 30, 39])
    assert outcome(data).status is Status.REJECTED and not proof.verify()
    if data["steps"][-1]["rule"] != "cite":
        assert "The checker finds that" in (text := repr(proof)) and "claim is true" not in text


def test_printing_does_not_wait_long_for_the_steps(monkeypatch):
    monkeypatch.setattr("sage_hypersum.api.proof._PATIENCE", 0.0)
    proof = prove(held(binomial(n, k) * 17**k, ROW) == 18**n)
    assert "export() searches on" in repr(proof) and outcome(document_of(proof)).status is Status.PROVED


def test_verifying_says_when_it_does_not_wait_for_the_steps(monkeypatch):
    monkeypatch.setattr("sage_hypersum.api.proof._VERIFYING", 0.0)
    proof = prove(held(binomial(n, k) * 19**k, ROW) == 20**n)
    with pytest.warns(HypersumWarning, match="only the engine"):
        assert proof.verify()
        proof._rhs = 21**n
        assert not proof.verify()


def test_two_symbols_are_never_spelled_alike():
    proof = prove(held(binomial(n, k) * SR.symbol("\u03b1") ** k, ROW) == (1 + SR.symbol("u03b1")) ** n)
    assert outcome(document_of(proof)).lines[-1] == "Disproved."


@pytest.mark.parametrize(("name", "other"), [("d", function("d")), ("tan", tan)])
def test_a_function_does_not_take_the_definition_of_a_sequence(name, other):
    d, speller = function("d"), Speller([n], None)
    sequence = recurrent_sequence(d(n + 1) == (n + 1) * d(n) + 1, d(n), initial={0: 1})
    speller.text(sequence(n))
    speller.sequences[name], speller._heads[name] = speller.sequences.pop("d"), speller._heads.pop("d")
    assert [speller.text(other(x)), speller.text(other(a))] == [f"{name}_(x)", f"{name}_(a)"]


def test_a_constant_that_the_checker_brings_in_is_printed():
    assert "let D_0" in repr(closed_form(binomial(n, k) * psi(1, x), ROW).proof())


def test_a_printed_step_says_nothing_of_the_points_that_a_condition_excludes():
    with assuming(n, "even"):
        even = prove(held((-1) ** k, ROW) == 1)
    for proof in (even, PROOFS["pole"]()):
        steps = [x for x in repr(proof).splitlines() if "the left side less" in x or "direct summation" in x]
        assert steps and all("where the conditions hold" in x for x in steps)


def test_assumed_equations_are_used_together():
    with assuming(x + a == 1):
        proof = prove(held(binomial(n, k) * x**k * a ** (n - k), ROW) == 1)
    assert outcome(document_of(proof)).status is Status.PROVED


@pytest.mark.parametrize("term", [binomial(n, k), k * 2**n, 1 / (k + n + 1)], ids=str)
def test_an_answer_for_any_n_is_not_exported_for_the_natural_ones_alone(term):
    data = document_of(proof := closed_form(term, (k, 0, 3)).proof())
    assert not data["claim"]["integers"] and "n >= 0" not in repr(proof) and outcome(data).status is Status.PROVED


@pytest.mark.parametrize(
    ("assumptions", "make"),
    [
        ([], lambda: closed_form(k / (n + 1), (k, m, n)).proof()),
        ([n >= m - 1], lambda: prove(held(factorial(n), (k, m, n)) == factorial(n) * (n - m + 1), n=n)),
        ([n + m >= 0], lambda: prove(abs(n) * held(1, (k, 0, n + m)) == n * (n + m + 1), n=n)),
        ([n + m >= 0], lambda: closed_form(abs(n), (k, 0, n + m), n=n).proof()),
        ([n <= m, m <= 0], lambda: sum_recurrence(binomial(n, k) * factorial(n), (k, 0, m), n=n).proof()),
    ],
)
def test_the_exported_claim_has_the_printed_start(assumptions, make):
    with assuming(*assumptions):
        data = document_of(proof := make())
    assert "for n >= 0" in repr(proof) and "n >= 0" in data["claim"]["conditions"]
    assert is_true(data) and outcome(data).status is Status.PROVED and proof.verify()


def test_a_first_value_is_not_claimed_at_a_negative_place():
    with assuming(m, "integer"):
        proof = sum_recurrence(binomial(n + 1, k) * binomial(k, m) * factorial(n), (k, 0, n + 1)).proof()
    assert "factorial(m - 1) at n = m - 1 if m - 1 >= 0." in repr(proof)
    assert is_true(data := document_of(proof)) and outcome(data).status is Status.PROVED and proof.verify()
