"""Random finite sums, whose proofs go to the checker: ``python tests/random_proofs.py all 1000``."""

import warnings
from contextlib import ExitStack
from random import Random

import random_calls
import surveys
from exported_proofs import document_of, held, outcome
from random_calls import finite_factor, finite_range, finite_term, j, k, n, q_term
from sage.all import assuming, latex

from hypersum_check.documents import Status
from sage_hypersum import HypersumError, closed_form, prove, sum_recurrence

_SUMS = [
    *[lambda r: (finite_term(r), finite_range(r))] * 4,
    lambda r: (q_term(r), (k, 0, n)),
    lambda r: (finite_factor(r) * finite_factor(r).subs({k: j, n: k}), (k, 0, n), (j, 0, k)),
]
_WAYS = {
    "formula": lambda *sum_: closed_form(*sum_).proof(),
    "recurrence": lambda *sum_: sum_recurrence(*sum_).proof(),
    "identity": lambda *sum_: prove(held(*sum_) == closed_form(*sum_).expression()),
}


def make(seed):
    random = Random(seed)
    while True:
        try:
            return random.choice(list(_WAYS)), random.choice(_SUMS)(random), random.choice(random_calls.ASSUMPTIONS)
        except (ArithmeticError, RuntimeError, TypeError, ValueError):  # Sage refuses to build it
            continue


def check(way, sum_, assumptions):
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for item in assumptions:
            stack.enter_context(assuming(*item) if isinstance(item, tuple) else assuming(item))
        try:
            proof = _WAYS[way](*sum_)
        except HypersumError:
            return "right: no answer"
    status, lines = outcome(document_of(proof))
    assert status in (Status.PROVED, Status.CITED), f"{lines[-1]} {lines[:3]}"
    assert repr(proof) and latex(proof) and proof.verify(), "it does not verify"
    return "right: checked" if status is Status.PROVED else f"right: cited, {lines[-1].partition('since')[2][:60]}"


FAMILIES = {"all": (make, check)}

if __name__ == "__main__":
    surveys.main(FAMILIES, seconds=30)
