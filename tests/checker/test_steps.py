"""Each rule accepts a sound use, and rejects the unsound ones that come near it."""

import pytest
from documents_by_hand import EVALUATE, ROW_STEPS, ROW_SUM, claim, induction, judged, operation

DIFFERENCE = operation(["-1", "1"])
SAME = induction([])
FURTHER = {key: x for key, x in claim("n", "1", ["n == 0"]).items() if key not in ("is_true", "also")}


def test_a_proof_by_hand_is_accepted():
    assert judged(ROW_SUM, *ROW_STEPS) == (0, "Proved.")


@pytest.mark.parametrize(
    ("data", "steps", "reason"),
    [
        (ROW_SUM, ROW_STEPS[:1], "still open"),
        (ROW_SUM, [*ROW_STEPS, EVALUATE], "step 3 (evaluate): there is no goal"),
        (ROW_SUM, [EVALUATE], "infinitely many points"),
        ({**ROW_SUM, "rhs": "2^(n + 1)"}, ROW_STEPS, "step 2 (evaluate): the sides differ at n = 0"),
        (
            {**ROW_SUM, "rhs": "2^n + kronecker_delta(n, 47)"},
            ROW_STEPS,
            "step 1 (induction): the recurrence leaves a term",
        ),
        ({**ROW_SUM, "lhs": "Sum(binomial(n, k), (k, 0, n - 1))"}, ROW_STEPS, "leaves a term"),
        (ROW_SUM, [induction(["n - 1"], operation(["-2", "1"], "binomial(n, k - 1)")), EVALUATE], "leaves a sum"),
        (claim("1", "0"), [induction([], DIFFERENCE)], "reaches back"),
        (claim("1", "0", ()), [induction([], DIFFERENCE)], "no beginning"),
        (claim("1", "0", ["n <= 0"]), [induction([], DIFFERENCE)], "no beginning"),
        (claim("1", "0"), [induction([], operation(["0"]))], "no leading coefficient"),
        (claim("kronecker_delta(n, 5)", "0"), [induction([], operation(["n - 5"]))], "may be zero"),
        (claim("binomial(n, 5)", "0"), [induction(["n - 1"], operation(["-n - 1", "n - 4"])), EVALUATE], "may be zero"),
        (claim("Sum(1, (k, 0, oo))", "0"), [SAME], "infinitely many terms"),
        (claim("Sum(0, (k, 0, n))", "1"), [induction([], operation(["1"], "1", ["k"]))], "infinitely many terms"),
        (claim("(q^n)^a", "q^(n*a)", q="q"), [SAME], "exponent of q"),
        (claim("n/n", "1"), [SAME], "may be zero"),
        (claim("Sum(1, (k, 1, 0))/(n - 2)", "0"), [SAME], "may be zero"),
        (claim("(-1)^n", "1"), [{"rule": "change", "variable": "n", "image": "2*n"}, SAME], "not invertible"),
        (claim("n", "0"), [{"rule": "slices", "variable": "n", "first": "0", "count": 1}, EVALUATE], "do not cover"),
        (claim("n", "0"), [{"rule": "residues", "variable": "n", "modulus": 0}], "positive"),
        (claim("n", "0"), [{"rule": "split", "form": "n^2"}], "not linear"),
        (claim("x", "0", ["n >= 0", "x > 0"]), [SAME], "leaves a term"),
        (claim("n", "0"), [{"rule": "cite", "text": "a theorem"}], "the sides differ at n = 1"),
        ({**ROW_SUM, "also": [FURTHER]}, [*ROW_STEPS, EVALUATE], "step 3"),
    ],
)
def test_an_unsound_step_is_rejected(data, steps, reason):
    status, line = judged(data, *steps)
    assert status == 1 and reason in line


@pytest.mark.parametrize(
    ("data", "steps"),
    [
        (claim("n/n", "1", ["n != 0"]), [SAME]),
        (claim("x^2", "4", ["x == 2"]), [SAME]),
        (claim("(-1)^n", "1", ["(-1)^n == 1"]), [{"rule": "residues", "variable": "n", "modulus": 2}, SAME, SAME]),
        (
            claim("n^2", "n", ["n >= 0", "n < 2"]),
            [{"rule": "slices", "variable": "n", "first": "0", "count": 2}, EVALUATE, EVALUATE],
        ),
        (
            claim("Sum(1, (k, n, -1))", "-n", ["n <= 0"]),
            [
                {"rule": "change", "variable": "n", "image": "-n"},
                induction(["n - 2"], operation(["1", "-2", "1"])),
                EVALUATE,
            ],
        ),
    ],
)
def test_conditions_and_changes_are_used(data, steps):
    assert judged(data, *steps)[0] == 0


def test_a_cited_step_is_listed():
    assert judged(claim("Sum(x^k, (k, 0, oo))", "1/(1 - x)"), {"rule": "cite", "text": "the geometric\nseries"}) == (
        3,
        "  step 1: the geometric series",
    )


@pytest.mark.parametrize(
    ("point", "conditions", "status"),
    [
        ({"n": "2", "x": "1/2 + I"}, ["n >= 0"], 0),
        ({"n": "1", "x": "3"}, [], 1),
        ({"n": "2", "x": "3"}, ["x < 0"], 1),
        ({"n": "2", "x": "-1"}, ["generic(x)"], 1),
        ({"n": "1/2", "x": "4"}, [], 1),
        ({"n": "-1", "x": "0"}, [], 1),
        ({"n": "2"}, [], 1),
    ],
)
def test_a_witness_must_meet_the_conditions_and_part_the_sides(point, conditions, status):
    assert judged(claim("x^n", "x", conditions, is_true=False), {"rule": "witness", "point": point})[0] == status


CITE = {"rule": "cite", "text": "a theorem"}


@pytest.mark.parametrize(
    ("lhs", "rhs", "status"),
    [
        ("catalan_number(-1/4)", "0", 1),
        ("catalan_number(-1/2)", "0", 1),
        ("catalan_number(-1/4)", "gamma(1/2)/(gamma(3/4)*gamma(7/4))", 0),
        ("catalan_number(-2)", "0", 0),
        ("1/pochhammer(-1/2, 1/2) + 1/binomial(-1, 1/2)", "0", 0),
        ("0*binomial(-1, 1/2)", "0", 1),
        ("psi(0, x)", "psi(x)", 0),
    ],
)
def test_values_at_the_edges_of_functions(lhs, rhs, status):
    assert judged(claim(lhs, rhs, (), ""), EVALUATE)[0] == status


@pytest.mark.parametrize(
    ("lhs", "rhs", "status"),
    [
        ("gamma_inc(n + 1, x)", "n*gamma_inc(n, x) + x^n*exp(-x)", 3),
        ("jacobi_P(n, -1, -1, 1)", "kronecker_delta(n, 0)", 3),
        ("psi(n, 2) - psi(n, 1)", "(-1)^n*factorial(n)", 3),
        ("laguerre(n - 1, 0)", "1", 3),
        ("0*Sum(2^(-j - k)/(j^2 - j*k + k^2 + 1), (j, 0, oo), (k, 0, oo))", "0", 3),
        ("0*Sum(2^(-k)/(k - 3), (k, 0, oo))", "0", 1),
    ],
)
def test_a_value_that_is_not_known_is_no_pole(lhs, rhs, status):
    assert judged(claim(lhs, rhs), CITE)[0] == status


def test_a_coefficient_may_have_a_pole_outside_the_domain():
    data = claim("Sum(1, (k, 0, n))", "n + 1")
    assert judged(data, induction(["n - 1"], operation(["-1/(n + 1)", "1/(n + 1)"])), EVALUATE)[0] == 0
    assert judged(data, induction(["n - 1"], operation(["-1/(n - 1)", "1/(n - 1)"])), EVALUATE)[0] == 1


@pytest.mark.parametrize(
    "conditions", [["x == y", "y == -1"], ["y == -1", "x == y"], ["-1 == x"], ["x/2 == -1/2"], ["x + y == 0", "y == 1"]]
)
def test_an_equation_fixes_a_parameter_however_it_is_written(conditions):
    assert judged(claim("x", "-1", conditions, ""), EVALUATE)[0] == 0
    assert judged(claim("binomial(x, x)", "1", conditions, ""), EVALUATE)[0] == 1
    assert judged(claim("(x + 1)/(x + 1)", "1", conditions, ""), EVALUATE)[0] == 1


@pytest.mark.parametrize(
    ("lhs", "conditions"),
    [("(-1)^n", ["is_even(n)"]), ("x", ["x >= 1", "x <= 1"]), ("x^2", ["x^2 == 1"]), ("sgn(n - 2)", ["n^3 > 10"])],
)
def test_a_claim_is_not_refuted_outside_its_conditions(lhs, conditions):
    assert judged(claim(lhs, "1", ["n >= 0", *conditions]), CITE)[0] == 3
    assert "cannot use all the conditions" in judged(claim(lhs, "1", ["n == 1", *conditions]), EVALUATE)[1]


def test_a_bound_may_be_a_power_of_numbers():
    assert judged(claim("n", "100", ["n == 10^2"]), EVALUATE)[0] == 0


def test_an_equation_with_a_function_that_jumps_gives_no_value():
    """It also holds at ``x = -1`` and ``y = 0``."""
    assert judged(claim("y", "1", ["y == binomial(x, x)"], ""), EVALUATE)[0] == 1


@pytest.mark.parametrize(
    "lhs",
    [
        "n*Sum(1/k, (k, 1, oo))",
        "Sum(2^k, (k, 0, oo))*Sum(1, (j, 1, n))",
        "Sum(1, (j, 1, n))*Sum(2^k, (k, 0, oo))",
        "Sum(j*Sum(1, (k, -oo, j)), (j, 0, n))",
    ],
)
def test_a_factor_that_is_zero_gives_a_divergent_sum_no_value(lhs):
    witness = {"rule": "witness", "point": {"n": "0"}}
    for status, line in (
        judged(claim(lhs, "0", ["n == 0"]), EVALUATE),
        judged(claim(lhs, "1", is_true=False), witness),
    ):
        assert status == 1 and "infinitely many terms" in line


def test_an_inner_sum_needs_an_end_only_for_each_outer_index():
    lhs = "3*Sum(binomial(n, j)*Sum(binomial(j, k), (k, -oo, oo)), (j, 0, oo))"
    assert judged(claim(lhs, "27", ["n == 2"]), EVALUATE) == (0, "Proved.")


@pytest.mark.parametrize(
    ("given", "status"),
    [(None, 2), ({**DIFFERENCE, "upto": 9}, 2), (operation(["1 +"]), 2), (operation(["1"], 3), 2), (DIFFERENCE, 0)],
)
def test_an_induction_on_no_point_must_be_well_formed_too(given, status):
    assert judged(claim("n", "n"), induction(["-1"], given), SAME)[0] == status
