"""Exported proofs of each kind, and seeded mutations of them: ``python tests/exported_proofs.py COUNT``."""

import copy
import json
import re
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path
from random import Random

from claim_values import is_true
from sage.all import QQ, SR, assuming, binomial, factorial, floor, harmonic_number, legendre_P

from hypersum_check.documents import Status, check
from sage_hypersum import closed_form, pochhammer, prove, qbinomial, qpochhammer, sum_recurrence
from sage_hypersum.checking.rings import best_ring
from sage_hypersum.sequences import fibonacci

n, m, k, j, a, c, x, q = SR.var("n m k j a c x q")
ROW = (k, 0, n)


def held(term, *ranges):
    for bounds in reversed(ranges):
        term = SR(term).sum(*bounds, hold=True)
    return term


def _in_integers(term, *ranges):
    with assuming(m, "integer"):
        return closed_form(term, *ranges).proof()


def _below_zero():
    with assuming(n < 0):
        return prove(held(k, (k, n, 0)) == -n * (n - 1) / 2)


PROOFS = {
    "squares": lambda: closed_form(binomial(n, k) ** 2, ROW).proof(),
    "late start": lambda: closed_form((-1) ** k * k**2 * binomial(n, k), ROW).proof(),
    "boundary term": lambda: closed_form(binomial(2 * n, k), ROW).proof(),
    "pole": lambda: prove(held(k, (k, 1, n)) / (n - 2) == n * (n + 1) / (2 * n - 4)),
    "parameters": lambda: closed_form(
        pochhammer(-n, k) * pochhammer(a, k) / pochhammer(c, k) / factorial(k), ROW
    ).proof(),
    "negative top": lambda: closed_form(binomial(k - n, k) * (-1) ** k, ROW).proof(),
    "roots": lambda: closed_form(binomial(n - k, k), ROW).proof(),
    "waves": lambda: closed_form((-1) ** k * binomial(n - k, k), (k, 0, floor(n / 2))).proof(),
    "recurrence": lambda: sum_recurrence(binomial(n, k) ** 2 * x**k, ROW).proof(),
    "double": lambda: closed_form(binomial(n, k) * binomial(k, j), ROW, (j, 0, k)).proof(),
    "two sums": lambda: prove(held(binomial(n, k) ** 3, ROW) == held(binomial(n, k) ** 2 * binomial(2 * k, n), ROW)),
    "product": lambda: prove(held(k, ROW) ** 2 == held(k**3, ROW)),
    "q": lambda: closed_form(q ** (k * (k - 1) / 2) * x**k * qbinomial(n, k, q), ROW).proof(),
    "q below zero": lambda: closed_form(qpochhammer(q**-n, q, k) * q**k / qpochhammer(q, q, k), ROW).proof(),
    "two integers": lambda: _in_integers(binomial(n, k) * binomial(k, m), ROW),
    "cases": lambda: closed_form(abs(k - m), ROW).proof(),
    "negative n": _below_zero,
    "harmonic": lambda: closed_form(k * harmonic_number(k), ROW).proof(),
    "harmonic off the integers": lambda: closed_form(1 / (k + QQ((1, 3))), ROW).proof(),
    "fibonacci": lambda: closed_form(binomial(n, k) * fibonacci(k), ROW).proof(),
    "legendre": lambda: closed_form((2 * k + 1) * legendre_P(k, x), ROW).proof(),
    "disproof": lambda: prove(held(binomial(n, k) * x**k, ROW) == (1 - x) ** n),
}


def document_of(proof):
    with tempfile.TemporaryDirectory() as folder:
        proof.export(path := Path(folder) / "proof.json")
        return json.loads(path.read_text())


@cache
def _text(name):
    return json.dumps(document_of(PROOFS[name]()))


def document(name):
    return json.loads(_text(name))


def outcome(data, seconds=20):
    return check(json.dumps(data), best_ring, seconds)


_SWAPS = [
    ["+", "-"],
    ["*", "/"],
    [">=", ">", "<=", "==", "!="],
    ["factorial", "gamma", "floor"],
    ["binomial", "pochhammer"],
]
_SWAPS += [["fibonacci", "lucas", "harmonic_number"], ["sin", "cos"], ["n", "k", "m", "j"], ["x", "a", "c", "q"]]
_ADDED = [
    "1",
    "kronecker_delta(n, 0)",
    "kronecker_delta(n, 7)",
    "binomial(n, 5)",
    "0/(n - 3)",
    "0*factorial(4 - n)",
    "0",
]


def _changed_text(text, random):
    tokens = re.findall(r"\d+|\w+|[<>=!]=|.", text)
    places = [i for i, x in enumerate(tokens) if x.isdigit() or any(x in group for group in _SWAPS)]
    if not places or random.random() < 0.15:
        return f"{text} + {random.choice(_ADDED)}"
    token = tokens[place := random.choice(places)]
    if token.isdigit():
        tokens[place] = str(abs(int(token) + random.choice([-1, 1, 2])))
    elif token in "nkmj" and random.random() < 0.6:
        tokens[place] = random.choice([f"({token} + 1)", f"({token} - 1)", f"(-{token})", f"(2*{token})"])
    else:
        tokens[place] = random.choice([x for group in _SWAPS if token in group for x in group if x != token])
    return "".join(tokens)


def _slots(data):
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        yield from _slots(data[key]) if isinstance(data[key], (dict, list)) else ()


def _mutate(part, random):
    if not (slots := list(_slots(part))):
        return
    owner, key = random.choice(slots)
    value, roll = owner[key], random.random()
    if isinstance(owner, list) and roll < 0.25:
        owner.pop(key) if roll < 0.17 else owner.insert(random.randrange(len(owner)), copy.deepcopy(value))
    elif roll > 0.97:
        owner[key] = random.choice([None, [], {}, "", 0, -1, 1.5, True, [[]], "n"])
    elif isinstance(value, str):
        owner[key] = _changed_text(value, random)
    elif isinstance(value, int):
        owner[key] = not value if isinstance(value, bool) else value + random.choice([-1, 1])
    elif isinstance(value, list) and value:
        owner[key] = value[::-1] if value[1:] and roll < 0.5 else value[1:]
    else:
        _mutate(part, random)


def mutation(seed):
    """Half change the claim. Some change the steps as well, since a forger would."""
    random = Random(seed)
    data = document(random.choice(list(PROOFS)))
    for part in random.choice([["claim"], ["claim"], ["steps"], ["steps"], ["claim", "steps"], ["steps", "steps"]]):
        _mutate(data[part], random)
    return data


def survey(seeds):
    """How many had each status, and the seeds of false claims that were accepted."""
    counts, false = Counter(), []
    for seed in seeds:
        counts[status := outcome(data := mutation(seed)).status] += 1
        false += [seed] * (status in (Status.PROVED, Status.CITED) and not is_true(data))
    return counts, false


if __name__ == "__main__":
    print(*survey(range(int(sys.argv[1]))))
