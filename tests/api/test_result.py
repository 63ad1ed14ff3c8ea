"""Saved results open whole. The files in ``saved`` were written by releases, and must never be replaced."""

import inspect
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from direct import direct, direct_sum, substituted
from sage.all import QQ, SR, binomial, latex, load, save, sqrt
from saved_results import Q_TERM, TERM, k, n, results

import sage_hypersum
from sage_hypersum import InvalidInput, StructureSet

POINT = {"n": 5, "a": QQ((3, 7)), "q": QQ((2, 5))}
FOLDER = Path(__file__).parent.parent


def assert_whole(saved):
    for name, result in saved.items():
        assert type(result) is getattr(sage_hypersum, name.split()[0])
        assert repr(result) and latex(result)
    for name, term in (("ClosedForm", TERM), ("ClosedForm with q", Q_TERM)):
        assert substituted(saved[name].expression(), POINT) == direct_sum(term, [(k, SR(0), n)], POINT)
        assert saved[name].proof().verify()
    assert saved["ClosedForm with a root"].expression().subs(n=2).expand() == 3 + 2 * sqrt(2)
    assert substituted(saved["Recurrence"].terms(6)[5], POINT) == direct_sum(TERM, [(k, SR(0), n)], POINT)
    assert saved["Recurrence"].proof().verify() and saved["Proof"]
    assert all(saved[name].verify() for name in ("Proof", "Telescoper", "TermRecurrence", "CertificateRecurrence"))
    for name, term in (("HypergeometricTerm", TERM), ("QHypergeometricTerm", Q_TERM)):
        assert substituted(saved[name].value(5, 2), POINT) == direct(term, {**POINT, "k": 2})
    assert saved["ProperTerm"].structure_functions() == {(-1, 1): 1, (0, -1): 1, (1, 0): 1}
    assert saved["ProperParts"].bases[k] == 2 and saved["BasicSeries"].upper == [0]
    assert saved["StructureSet"] == StructureSet.box(1, 2)
    assert saved["NoClosedForm"].recurrence().terms(4) == [1, 2, 10, 56]


@pytest.mark.parametrize("name", ["format-1-passagemath-10.8", "format-1-sage-9.5"])
def test_files_of_releases_open(name):
    assert_whole(load(str(FOLDER / "saved" / f"{name}.sobj")))


@pytest.mark.parametrize("name", ["format-2-passagemath-10.8", "format-2-sage-9.5"])
def test_files_of_format_2_open(name):
    assert_whole(saved := load(str(FOLDER / "saved" / f"{name}.sobj")))
    assert saved["ClosedForm with cases"].expression().subs(m=2).subs(n=5) == 9
    assert saved["ClosedForm with a general binomial"].expression().subs(m=2, n=5) == 20
    assert saved["ClosedForm with sequences"].expression().subs(a=2).subs(n=3) == 8 + 4 + 10 + QQ((93, 64))
    assert saved["Proof in two integers"] and saved["Proof in two integers"].verify()
    assert not saved["Proof that fails"] and saved["Proof that fails"].verify()


@pytest.mark.parametrize("host", ["passagemath-10.8", "sage-9.5"])
@pytest.mark.parametrize("version", [3, 4])
def test_files_of_later_formats_open(version, host):
    assert_whole(saved := load(str(FOLDER / "saved" / f"format-{version}-{host}.sobj")))
    assert saved["DifferentialEquation"].coefficients() == [-1, 1]
    assert saved["Telescoper of an integral"].verify() and "diff" in repr(saved["Telescoper of an integral"])
    assert abs(saved["Recurrence of an integral"].terms(1)[0].n() - 1.34190441797742) < 1e-12
    assert saved["TermRecurrence that was typed"].verify(binomial(n, k))


def test_every_result_class_is_saved_under_its_public_name():
    fresh = results()
    classes = [item for item in map(vars(sage_hypersum).get, sage_hypersum.__all__) if inspect.isclass(item)]
    assert {item.__name__ for item in classes if not issubclass(item, Exception)} <= set(fresh)
    data = pickle.dumps(fresh)
    assert set(re.findall(rb"sage_hypersum\.[a-z_]+", data)) == {b"sage_hypersum.errors"}
    assert {name: repr(x) for name, x in pickle.loads(data).items()} == {name: repr(x) for name, x in fresh.items()}


def test_a_new_process_opens_them(tmp_path):
    save(results(), path := str(tmp_path / "results.sobj"))
    program = "import sys, sage.all as s; x = s.load(sys.argv[1]); import api.test_result as t; t.assert_whole(x)"
    subprocess.run([sys.executable, "-c", program, path], cwd=FOLDER, check=True)


def test_the_functions_that_format_1_saved_by_themselves_open():
    for module, name, function in (
        ("functions", "Pochhammer", "pochhammer"),
        ("q_functions", "QBinomial", "qbinomial"),
    ):
        saved = f"csage_hypersum.{module}\n_{name}\n)R.".encode()
        assert pickle.loads(saved) == getattr(sage_hypersum, function)


def test_a_later_format_is_refused():
    box = StructureSet.box(1, 1)
    with pytest.raises(InvalidInput, match="upgrade"):
        box.__setstate__({**box.__getstate__(), "format": box.__getstate__()["format"] + 1})
