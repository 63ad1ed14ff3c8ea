"""The command, in a process that cannot import Sage."""

import multiprocessing
import os
import subprocess
import sys
import time

import pytest
from documents_by_hand import ROW_STEPS, ROW_SUM, text_of

from hypersum_check import watch

PROGRAM = (
    "import runpy, sys; sys.modules.update(dict.fromkeys({})); runpy.run_module('hypersum_check', run_name='__main__')"
)


def run(path, *barred):
    program = PROGRAM.format(["sage", "sage_hypersum", *barred])
    done = subprocess.run([sys.executable, "-c", program, str(path)], capture_output=True, text=True)
    assert not done.stderr
    return done.returncode, done.stdout


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (text_of(ROW_SUM, *ROW_STEPS), 0, "Claim: Sum(binomial(n, k), (k, 0, n)) == 2^n"),
        (text_of({**ROW_SUM, "rhs": "3^n"}, *ROW_STEPS), 1, "Rejected: step 1"),
        ("{", 2, "not JSON"),
        (None, 2, "No such file"),
        (text_of(ROW_SUM, {"rule": "cite", "text": "the binomial theorem"}), 3, "step 1: the binomial theorem"),
    ],
    ids=range(5),
)
def test_the_exit_status(text, status, said, tmp_path):
    pytest.importorskip("flint")
    if text is not None:
        (tmp_path / "proof.json").write_text(text)
    found, output = run(tmp_path / "proof.json")
    assert found == status and said in output


def test_it_names_what_it_needs(tmp_path):
    status, output = run(tmp_path, "flint")
    assert status == 2 and "python-flint" in output


@pytest.mark.parametrize(
    ("work", "said"),
    [(lambda *_: time.sleep(60), "not checked in 0.1 seconds"), (lambda *_: os._exit(1), "without a verdict")],
)
def test_work_that_does_not_stop_or_aborts_is_not_read(work, said, monkeypatch):
    monkeypatch.setattr(watch, "Process", multiprocessing.get_context("fork").Process)
    monkeypatch.setattr(watch, "check", work)
    status, lines = watch.watched("", 0.1)
    assert status == 2 and said in lines[-1]


def test_a_letter_that_the_output_lacks_does_not_change_the_status(tmp_path, monkeypatch):
    pytest.importorskip("flint")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    (tmp_path / "proof.json").write_text(text_of(ROW_SUM, {"rule": "cite", "text": "Gau\u00df"}))
    status, output = run(tmp_path / "proof.json")
    assert status == 3 and r"step 1: Gau\xdf" in output
