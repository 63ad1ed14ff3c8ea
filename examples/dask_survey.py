"""
A survey of sums on a Dask cluster: ``python examples/dask_survey.py [SCHEDULER]``. It needs the extra ``dask``.

Without the address of a scheduler, a cluster is started on this machine's loopback interface. The workers
of another cluster need the same Sage and this package.
"""

import pickle
import subprocess
import sys
from contextlib import ExitStack
from itertools import product

from distributed import Client, LocalCluster

BATCH = 6
# Sage is not safe in the threads that Dask runs tasks in, so each batch gets a process of its own.
PROGRAM = """
import pickle, sys
from sage_hypersum import HypersumError, closed_form

def attempt(term, bounds):
    try:
        return closed_form(term, bounds, timeout=60)
    except HypersumError as error:
        return error

pickle.dump([attempt(*item) for item in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""


def sum_batch(pickled):
    return subprocess.run([sys.executable, "-c", PROGRAM], input=pickled, stdout=subprocess.PIPE, check=True).stdout


def survey(client, sums):
    """The ``ClosedForm`` or the error for each pair of a term and a range."""
    batches = [pickle.dumps(sums[start : start + BATCH]) for start in range(0, len(sums), BATCH)]
    return [result for data in client.gather(client.map(sum_batch, batches)) for result in pickle.loads(data)]


def local_cluster():
    # By default the status pages would listen on every interface.
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=2, threads_per_worker=1, **options)


def main():
    # Here, since the workers import this file and need no Sage of their own.
    from sage.all import SR, binomial

    from sage_hypersum import NoClosedForm

    n, k = SR.var("n k")
    shapes = product((0, k), (1, 2, 3), (0, 1))
    terms = [(-1) ** sign * binomial(n, k) ** p * binomial(n + k, k) ** r for sign, p, r in shapes]
    with ExitStack() as stack:
        cluster = sys.argv[1] if sys.argv[1:] else stack.enter_context(local_cluster())
        client = stack.enter_context(Client(cluster))
        for term, result in zip(terms, survey(client, [(term, (k, 0, n)) for term in terms])):
            if isinstance(result, NoClosedForm):
                result = f"no closed form; a recurrence of order {result.recurrence().order()}"
            print(f"{term}: {result}")


if __name__ == "__main__":
    main()
