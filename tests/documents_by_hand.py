"""Proofs for the checker that are written here, and not by the package."""

import json

from hypersum_check.documents import check
from sage_hypersum.checking.rings import best_ring

EVALUATE = {"rule": "evaluate"}


def claim(lhs, rhs, conditions=("n >= 0",), integers="n", **others):
    usual = {"q": "", "sequences": {}, "is_true": True, "also": []}
    return {"lhs": lhs, "rhs": rhs, "integers": list(integers), "conditions": list(conditions), **usual, **others}


def induction(region, *operations, variable="n"):
    return {"rule": "induction", "variable": variable, "region": region, "operations": list(operations)}


def operation(operator, term=None, region=("k", "n - k")):
    given = [] if term is None else [{"index": "k", "indices": ["k"], "regions": [list(region)], "term": term}]
    return {"operator": operator, "antidifferences": given}


def text_of(data, *steps):
    return json.dumps({"format": 1, "claim": data, "steps": steps})


def judged(data, *steps):
    """The exit status and the last line."""
    status, lines = check(text_of(data, *steps), best_ring, 20)
    return int(status), lines[-1]


ROW_SUM = claim("Sum(binomial(n, k), (k, 0, n))", "2^n")
ROW_STEPS = [induction(["n - 1"], operation(["-2", "1"], "-binomial(n, k - 1)")), EVALUATE]
