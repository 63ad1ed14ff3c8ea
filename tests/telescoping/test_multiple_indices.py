"""Multiple sums against direct summation, and recurrences of terms against their values."""

import io
import pickle
import sys

import pytest
from direct import agree, assert_formula, assert_recurrence, direct, direct_sum, substituted
from random_sums import judge, random_double_sum
from sage.all import QQ, SR, binomial, factorial, floor

from sage_hypersum import (
    InvalidInput,
    NotHypergeometric,
    ProperTerm,
    StructureSet,
    Undecided,
    UndefinedSum,
    _status,
    closed_form,
    fasenmyer,
    hypersum,
    hypersum_limits,
    prove,
    qbinomial,
    sum_recurrence,
    wegschaider,
)

n, i, j, k, m, a, b, x, q = SR.var("n i j k m a b x q")
AT = {"a": QQ((3, 7)), "b": QQ((5, 11)), "x": QQ((2, 5)), "q": QQ((2, 3))}
SQUARE, TRIANGLE, SIMPLEX = [(i, 0, n), (j, 0, n)], [(i, 0, n), (j, 0, i)], [(i, 0, n), (j, 0, n - i)]
ANDREWS_PAULE = binomial(i + j, i) ** 2 * binomial(4 * n - 2 * i - 2 * j, 2 * n - 2 * i)
CUBES = binomial(n + i, j) * binomial(j, i) ** 3


@pytest.mark.parametrize(
    ("term", "ranges", "expected"),
    [
        (ANDREWS_PAULE, SQUARE, (2 * n + 1) * binomial(2 * n, n) ** 2),
        (binomial(n, i) * binomial(i, j) * a**j * b ** (i - j), TRIANGLE, (a + b + 1) ** n),
        (binomial(a, i) * binomial(b, j) * binomial(x, n - i - j), SIMPLEX, binomial(a + b + x, n)),
        (binomial(n, j), TRIANGLE, (n + 2) * 2 ** (n - 1)),
        (
            (i - j) / (n + 1) * binomial(n + 1, i) * binomial(n + 1, j),
            [(i, 0, n + 1), (j, 0, i)],
            binomial(2 * n + 1, n),
        ),
        (SR(1), [*TRIANGLE, (k, 0, j)], (n + 1) * (n + 2) * (n + 3) / 6),
    ],
    ids=str,
)
def test_closed_forms(term, ranges, expected):
    result = hypersum(term, *ranges)
    assert repr(result) == repr(expected)
    assert_formula(result, term, ranges, range(6), AT)


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (i * j, [(i, 0, n), (j, floor(i / 2), n - i)]),
        (2**i * binomial(n, j), [(i, 1, floor(n / 2)), (j, -2, n + 1)]),
        (binomial(i - n, j), TRIANGLE),
        (q ** (i + j), TRIANGLE),
        (q ** (j**2) * qbinomial(i, j, q) ** 2 * qbinomial(0, n - i, q), TRIANGLE),
    ],
    ids=str,
)
def test_awkward_ranges(term, ranges):
    assert judge(term, ranges, at=AT).startswith("right")


@pytest.mark.parametrize(
    ("term", "ranges"),
    [
        (binomial(n, i) * binomial(n + i, i) * binomial(i, j) ** 3, TRIANGLE),
        (binomial(i + j, i) * binomial(n - i, j) * binomial(n - j, n - i - j), SIMPLEX),
        ((i - j) ** 2 / n * binomial(n, i) ** 3 * binomial(n, j) ** 2, SQUARE),
        (
            binomial(i + j, i) * binomial(j + k, j) * binomial(n - i - j, k) * binomial(n - j - k, n - i - j - k),
            [*SIMPLEX, (k, 0, n - i - j)],
        ),
    ],
    ids=str,
)
def test_recurrences_of_order_two(term, ranges):
    recurrence = sum_recurrence(term, *ranges)
    assert recurrence.order() == 2
    assert_recurrence(recurrence, term, ranges, count=4)


def test_a_parameter_whose_first_values_stay_sums():
    power = m + n - 2 * i - 2 * j
    term = binomial(m, i) * binomial(n, i) * 2**i * factorial(i) * factorial(m + n - 2 * i) * (-1) ** j
    term, ranges = term * (2 * x) ** power / (factorial(j) * factorial(power)), [(i, 0, n), (j, 0, m + n)]
    recurrence = sum_recurrence(term, *ranges)
    sums = [direct_sum(term, ranges, {**AT, "m": 14, "n": place}) for place in range(6)]
    assert [direct(recurrence.initial_values()[place], {**AT, "m": 14}) for place in (0, 1)] == sums[:2]
    for place in range(4):
        factors = [substituted(c, {**AT, "n": place}) for c in recurrence.coefficients()]
        assert len(factors) == 3 and sum(c * value for c, value in zip(factors, sums[place:])) == 0


def test_numeric_bounds():
    term, ranges = binomial(2, 2 * i - j) * binomial(5, j) * x**j, [(i, 0, 3), (j, 0, 2 * i)]
    assert substituted(hypersum(term, *ranges), AT) == direct_sum(term, ranges, AT)


@pytest.mark.parametrize("seed", range(30, 42))
def test_random_double_sums(seed):
    assert judge(*random_double_sum(seed), places=7).startswith("right")


def assert_holds(table, term, variables):
    point = {**AT, **dict(zip(map(str, variables), map(QQ, ("127/7", "58/11", "43/13"))))}
    addends = [
        substituted(c, point) * direct(term, {**point, **{str(v): point[str(v)] - s for v, s in zip(variables, shift)}})
        for shift, c in table.items()
    ]
    scale = max(map(abs, addends))
    assert agree(sum(addends) / scale, QQ(0))


@pytest.mark.parametrize("strategy", ["size", "growth"])
@pytest.mark.parametrize(
    ("term", "indices"),
    [((-1) ** k * binomial(2 * n, k) ** 3, [k]), (CUBES, [i, j]), (binomial(n, i) * binomial(i, j) * x**j, [i, j])],
    ids=str,
)
def test_fasenmyer(term, indices, strategy):
    found = fasenmyer(term, n, indices, strategy=strategy)
    assert found
    for recurrence in found:
        assert (
            recurrence.is_index_free() and recurrence.verify() and not recurrence.verify(term * (n + indices[0]) ** 9)
        )
        assert_holds(recurrence.coefficients(), term, [n, *indices])


@pytest.mark.parametrize("term", [binomial(n, k) ** 2, binomial(n, k) ** 3, binomial(n + k, 2 * k)], ids=str)
def test_a_wide_box_of_the_bounded_order_has_a_recurrence(term):
    assert fasenmyer(term, n, [k], StructureSet.box(ProperTerm(term, n, [k]).order_bound(), 8))


def test_the_least_box():
    assert [len(fasenmyer(binomial(3 * n, k) ** 2, n, [k], StructureSet.box(2, side))) for side in (7, 8)] == [0, 1]


def assert_annihilates(operator, term, ranges):
    sums = [direct_sum(term, ranges, {"n": place}) for place in range(3 + operator.degree() + 3)]
    for place in range(3, 6):
        assert sum(c(place) * value for c, value in zip(operator.list(), sums[place:])) == 0


@pytest.mark.parametrize("ansatz", ["certificate", "polynomial"])
def test_wegschaider(ansatz):
    term = binomial(n, i) * binomial(i, j) ** 3
    found = wegschaider(term, n, [i, j], ansatz=ansatz)
    for certificate in found:
        assert certificate.verify() and pickle.loads(pickle.dumps(certificate)) == certificate
        assert not any(c.has(i) or c.has(j) for c in certificate.principal_part().values())
        assert_holds(certificate.recurrence().coefficients(), term, [n, i, j])
        assert certificate.recurrence().certificate() == certificate
    assert_annihilates(found[0].summed(*found[1:]), term, TRIANGLE)


def test_a_term_with_a_pole_and_no_finite_support_has_a_certificate():
    term = binomial(2 * i - 1, j) / ((2 * i - 1) * 2 ** (2 * i - 1) * (j - i - n + QQ((1, 2))))
    certificate = wegschaider(term, n, [i, j])[0]
    assert certificate.verify()
    assert_holds(certificate.recurrence().coefficients(), term, [n, i, j])
    assert certificate.principal_part()


def test_a_vanishing_principal_part_is_repaired_and_orders_are_lowered():
    term = binomial(n, i) * binomial(i, j)
    plain = fasenmyer(term, n, [i, j])[0]
    twice = plain - plain.shifted(0, 1, 0)
    twice -= twice.shifted(0, 0, 1)
    certificate = twice.certificate()
    assert certificate.verify() and not certificate.recurrence().is_index_free()
    assert_annihilates(certificate.summed(), term, TRIANGLE)
    first, second = (plain + plain.shifted(-1, 0, 0)).certificate(), (plain - plain.shifted(-1, 0, 0)).certificate()
    lower = first.eliminate(second)
    assert lower.verify() and (first.order(), lower.order(), first.summed(second).degree()) == (2, 1, 1)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fasenmyer(1 / (i**2 + j**2), n, [i, j]), NotHypergeometric, r"i\^2 \+ j\^2"),
        (lambda: hypersum(1 / (i**2 + j**2 + 1), *SQUARE), NotHypergeometric, "not proper"),
        (lambda: hypersum(j, (i, 0, n), (j, 0, i**2)), InvalidInput, "not linear"),
        (lambda: hypersum(j, (i, 0, n), (i, 0, n)), InvalidInput, "used twice"),
        (lambda: hypersum(j, (i, 0, j), (j, 0, n)), InvalidInput, "outer indices"),
        (lambda: closed_form(binomial(n, i) / (i - j - 2), *SQUARE), UndefinedSum, "i = 2, j = 0"),
        (lambda: fasenmyer(CUBES, n, [i, j], StructureSet.box(1, 1)), InvalidInput, "one entry for each"),
        (lambda: fasenmyer(CUBES, n, [i, j], strategy="fast"), InvalidInput, "strategy"),
        (lambda: wegschaider(CUBES, n, [i, j], degree=-1), InvalidInput, "degree"),
        (lambda: StructureSet([(0, 0), (1,)]), InvalidInput, "same number"),
    ],
)
def test_errors_name_their_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_an_exhausted_search_is_undecided():
    before = hypersum_limits()
    hypersum_limits(unknowns=12)
    try:
        with pytest.raises(Undecided, match=r"largest system tried had \d+ equations and 10 unknowns.*unknowns="):
            fasenmyer(CUBES, n, [i, j])
    finally:
        hypersum_limits(**before)


class Terminal(io.StringIO):
    interrupts = False

    def isatty(self):
        return True

    def write(self, text):
        super().write(text)
        if self.interrupts and "unknowns" in text:
            raise KeyboardInterrupt


def test_progress_shows_at_a_prompt_only_and_is_cleared(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(_status, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", terminal)
    fasenmyer(CUBES, n, [i, j])
    assert terminal.getvalue() == ""
    monkeypatch.setattr(sys, "ps1", "sage: ", raising=False)
    fasenmyer(CUBES, n, [i, j])
    assert "(0, 2, 1): 73 equations, 40 unknowns" in terminal.getvalue() and terminal.getvalue().endswith(" \r")
    assert prove((binomial(n, i) ** 3).sum(i, 0, n, hold=True) == (binomial(n, i) ** 3).sum(i, 0, n + 1, hold=True))
    assert "telescoper of order 2" in terminal.getvalue() and terminal.getvalue().endswith(" \r")
    terminal.interrupts = True
    with pytest.raises(KeyboardInterrupt):
        fasenmyer(CUBES, n, [i, j])
    assert terminal.getvalue().endswith(" \r")
