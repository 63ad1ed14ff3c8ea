"""Files that are damaged, forged or too large."""

import json
import time
from pathlib import Path

import pytest
from documents_by_hand import EVALUATE, ROW_STEPS, ROW_SUM, claim, induction, judged, text_of
from exported_proofs import survey

from hypersum_check.documents import Status, check
from sage_hypersum.checking.rings import best_ring

TEXT = text_of(ROW_SUM, *ROW_STEPS)
IN_A_CONSTANT = {"variable": "I", "parameters": [], "coefficients": ["-1", "1"], "rhs": "I"}
IN_A_CONSTANT |= {"start": 0, "values": ["0"], "below": "1/0"}
SAVED = sorted((Path(__file__).parent.parent / "saved").glob("proofs-*.jsonl"))


def test_no_mutation_that_makes_a_claim_false_is_accepted():
    counts, false = survey(range(400))
    assert not false and min(counts[x] for x in (Status.PROVED, Status.REJECTED, Status.UNREADABLE)) > 10


def test_the_files_of_releases_are_accepted():
    """They must never be written again."""
    lines = [line for path in SAVED for line in path.read_text().splitlines()]
    assert len(lines) > 20 and {check(line, best_ring).status for line in lines} == {Status.PROVED}


def test_a_file_that_is_cut_short_is_not_read():
    assert {check(TEXT[:length], best_ring).status for length in range(len(TEXT))} == {Status.UNREADABLE}


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("[" * 100_000, "too deep"),
        ("[]", "'format' is missing"),
        (TEXT.replace('"format": 1', '"format": 2'), "format is 2"),
        (TEXT.replace('"rhs"', '"rhs": "3^n", "rhs"'), "a key twice"),
        (TEXT.replace('"evaluate"', '"trust"'), "unknown rule"),
        (text_of(claim("binomial(n, 2)", "0", sequences={"binomial": {}})), "missing"),
        (text_of(claim("@n", "0")), "only a step"),
        (text_of({**ROW_SUM, "also": [claim("1", "1", is_true=False)]}, *ROW_STEPS), "no key of the format"),
        (text_of({**ROW_SUM, "and": "1 == 2"}, *ROW_STEPS), "no key of the format"),
        (text_of(ROW_SUM, ROW_STEPS[0], {**EVALUATE, "upto": 9}), "no key of the format"),
        (TEXT.replace('"index"', '"sign": -1, "index"'), "no key of the format"),
        (text_of(claim("f(2)", "2*I", sequences={"f": IN_A_CONSTANT})), "distinct symbols"),
    ],
    ids=lambda text: text[:20],
)
def test_a_malformed_file_is_not_read(text, reason):
    status, lines = check(text, best_ring)
    assert status is Status.UNREADABLE and reason in lines[-1]


@pytest.mark.parametrize(
    "huge",
    [
        "9^9^9^9",
        "x^(10^12)",
        "((x + y + z + 1)^90)^50",
        "(" * 30 + "9" + ")^20" * 30,
        "factorial(10^9)",
        "binomial(10^9, 5*10^8)",
        "pochhammer(x, 10^9)",
        "fibonacci(10^9)",
        "Sum(k, (k, 0, 10^12))",
        "Sum(k, (k, 0, n))^1000",
    ],
)
def test_a_huge_value_is_past_a_limit(huge):
    status, line = judged(claim(huge, "0", ["n == 1"]), EVALUATE)
    assert status == 2 and "limit" in line


def test_long_work_within_the_limits_is_stopped():
    text = text_of(claim("Sum(j*k, (j, 0, 9999), (k, 0, 9999))", "0", ["n == 0"]), EVALUATE)
    assert "not checked in 0.2 seconds" in check(text, best_ring, 0.2).lines[-1]


def test_no_text_is_run(tmp_path):
    marker = tmp_path / "marker"
    assert judged(claim(f"open({json.dumps(str(marker))}, 'w')", "0"), EVALUATE)[0] == 2 and not marker.exists()


def test_the_verdict_names_the_parameters():
    lines = check(text_of(claim("binomial(x, x)", "1", (), ""), EVALUATE), best_ring).lines
    assert lines[1:] == ["  parameters, where all terms are continuous in them: x", "Proved."]


LONG = "1" + "0" * 5000


@pytest.mark.parametrize(
    ("data", "steps", "status", "reason"),
    [
        (claim("1" + " " * 300_000, "2", (), ""), [EVALUATE], 1, "differ"),
        (claim("n", "0", [f"n == {LONG}"]), [EVALUATE], 1, "differ at n = a number of"),
        (claim("n", "n"), [induction([f"n/{LONG}"])], 1, "residue classes"),
        (claim(f"harmonic_number(1/2, {LONG})", "0", (), ""), [EVALUATE], 2, "limit"),
        (claim("n", "n"), [{"rule": "residues", "variable": "n", "modulus": 1000}] * 20_000, 2, "limit"),
        (
            claim("0/((a*b*c*d)^1000 + a + 1)", "0", [f"{x} >= 1" for x in "abcd"], "abcd"),
            [induction([], variable="a")],
            2,
            "limit",
        ),
    ],
    ids=range(6),
)
def test_a_long_file_gets_a_quick_verdict(data, steps, status, reason):
    start = time.process_time()
    found, line = judged(data, *steps)
    assert found == status and reason in line and time.process_time() - start < 15
