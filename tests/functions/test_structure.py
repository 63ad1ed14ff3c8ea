"""Results keep the expressions that Sage's own archive spoils."""

import copy
import subprocess
import sys
from pathlib import Path

import pytest
from sage.all import SR, binomial, cases, dumps, function, hypergeometric, loads, save

from sage_hypersum import NoClosedForm, closed_form, prove, recurrent_sequence, sum_recurrence, zeilberger
from sage_hypersum.expressions.keys import same

n, m, k, a, x = SR.var("n m k a x")
S = function("S")


def results():
    constant, held = hypergeometric([], [a], x), binomial(k - 1, k, hold=True)
    own = recurrent_sequence(S(n + 1) == 2 * S(n), S(n), initial={0: constant})
    with pytest.raises(NoClosedForm) as caught:
        closed_form(constant * binomial(n, k) ** 3, (k, 0, n))
    return [
        prove(hypergeometric([-n], [], -1) == 2**n),
        prove(hypergeometric([-n], [], -1) == 3**n),
        prove(hypergeometric([-n, a], [x], 1) * hypergeometric([-n], [], -2) == 3**n),
        prove((constant * binomial(n, k)).sum(k, 0, n, hold=True) == constant * 2**n),
        prove(held.sum(k, 0, n, hold=True) == 1),
        prove((constant * cases([(k < 2, held), (1, 0)])).sum(k, 0, n, hold=True) == constant),
        prove(own(n + 1) == 2 * own(n)),
        closed_form(hypergeometric([-n], [], x)),
        closed_form(constant * abs(k - m), (k, 0, n)),
        sum_recurrence(hypergeometric([-k], [], -1), (k, 0, n)),
        zeilberger(constant * binomial(n, k), n, k),
        caught.value,
    ]


def assert_whole(saved, fresh):
    for loaded, original in zip(saved, fresh):
        if isinstance(original, NoClosedForm):
            loaded, original = loaded.recurrence(), original.recurrence()
        assert loaded == original and hash(loaded) == hash(original) and same(loaded._state(), original._state())
        assert (loaded if hasattr(loaded, "verify") else loaded.proof()).verify()


def test_results_survive_saving_and_copying(tmp_path):
    fresh = results()
    assert_whole(loads(dumps(fresh)), fresh)
    assert list(map(copy.copy, fresh[:-1])) == copy.deepcopy(fresh[:-1]) == fresh[:-1]
    save(fresh, path := str(tmp_path / "results.sobj"))
    program = (
        "import sys, sage.all as s; x = s.load(sys.argv[1]);"
        "import functions.test_structure as t; t.assert_whole(x, t.results())"
    )
    subprocess.run([sys.executable, "-c", program, path], cwd=Path(__file__).parents[1], check=True)
