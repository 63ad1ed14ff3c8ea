"""Whole calls, timed in a process of their own: with this checkout, or with the last release from git."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE = "217e9e0"
ROOT = Path(__file__).parent.parent
# A run that takes longer counts as this long.
LIMIT = 120.0
# The speed of a shared machine drifts, so for short work the two sides take turns and the least time counts.
ROUNDS = 3


def _times(folder, kind):
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    run = subprocess.run([sys.executable, __file__, kind], env=environment, stdout=subprocess.PIPE, check=True)
    return json.loads(run.stdout)


def both_times(kind):
    """For each case, the seconds of the release and ours. Both must find the same order."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "sage_hypersum"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        rounds = [(_times(folder, kind), _times(ROOT, kind)) for _ in range(1 if kind == "orders" else ROUNDS)]
    theirs, ours = ({name: min(run[name] for run in runs) for name in runs[0]} for runs in zip(*rounds))
    for name, (_, order) in ours.items():
        if order is None or theirs[name][1] not in (order, None):
            raise RuntimeError(f"{name} has the order {order} here and {theirs[name][1]} in the release")
    return {name: (order, theirs[name][0], own) for name, (own, order) in ours.items()}


def _cases(kind):
    """Functions that do the work and return an order."""
    import terms
    from terms import k, n

    from sage_hypersum import fasenmyer, sum_recurrence, wegschaider, zeilberger

    def telescope(term):
        telescoper = zeilberger(term, n, k)
        if kind == "q":
            telescoper.certificate()
        return len(telescoper.coefficients()) - 1

    def on_a_set(term, indices, box, is_hull, degree):
        arguments = (term, n, indices, box.p_maximal(term, n, indices) if is_hull else box)
        return min(x.order() for x in (fasenmyer(*arguments) if degree is None else wegschaider(*arguments, degree)))

    if kind == "multiple":
        return {name: lambda case=case: on_a_set(*case) for name, case in terms.SEVERAL.items()}
    if kind == "everyday":
        return {str(j): lambda x=x: sum_recurrence(*x[:2], n=n).order() for j, x in enumerate(terms.CLOSED)}
    table = terms.HIGH_ORDERS if kind == "orders" else {name: term for name, (term, _) in terms.Q_TERMS.items()}
    return {name: lambda term=term: telescope(term) for name, term in table.items()}


def _measured(work):
    from measuring import isolated, seconds

    run = isolated(work, LIMIT, int)
    return seconds(work) if run.value is not None and run.seconds < 2 else run.seconds, run.value


if __name__ == "__main__":
    print(json.dumps({name: _measured(work) for name, work in _cases(sys.argv[1]).items()}))
