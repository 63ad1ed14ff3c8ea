"""Identities from the usual tables, under the book's conditions: ``python tests/table_survey.py [FILE]``."""

import sys
import warnings
from itertools import product
from pathlib import Path

import sage.all
import strict_gate  # noqa: F401
from direct import Undefined, agree, direct, direct_sum, substituted
from sage.all import QQ, SR, assuming, sage_eval

from sage_hypersum import hypersum, pochhammer, qbinomial, qpochhammer
from sage_hypersum.sequences import fibonacci

NAMES = {str(x): x for x in SR.var("n m l p j k r s a b c x y z q")}
NAMES |= {"B": sage.all.binomial, "P": pochhammer, "F": sage.all.factorial, "H": sage.all.harmonic_number}
NAMES |= {"QB": lambda u, v: qbinomial(u, v, NAMES["q"]), "QP": lambda u, v: qpochhammer(u, NAMES["q"], v)}
NAMES |= {"qbinomial": qbinomial, "qpochhammer": qpochhammer, "fibonacci": fibonacci}
TABLE = Path(__file__).with_name("table_identities.txt")
GENERIC = {name: QQ((3 + 2 * j * j, 31)) + j % 3 for j, name in enumerate("rsabcxyzq")}
# A book's range for a parameter has integers too, wherever both sides have values.
WHOLE = [
    {**dict(zip("rsabcxyz", map(QQ, x))), "q": QQ(2)}
    for x in ((2, 3, 1, 2, 4, 2, 3, 2), (-2, -1, -3, -2, 3, -2, -3, -2))
]


def lines(path=TABLE):
    return [x for x in Path(path).read_text().splitlines() if x[0] != "#"]


def length(expression):
    return len(str(expression).replace(" ", ""))


def judge(line, declares=False):
    """What is wrong with the answer, or ``None``, and the answer."""
    term, ranges, book, *where = (x.strip() for x in line.split("|"))
    term, book = (SR(sage_eval(x, NAMES)) for x in (term, book))
    ranges = [(NAMES[k], *map(SR, sage_eval(x, NAMES))) for k, x in zip("kj", ranges.split(";"))]
    stated = [sage_eval(y, NAMES) for x in where for y in x.split(" and ")]
    stated += [(NAMES[x], "integer") for x in "nmlp" if declares]
    with warnings.catch_warnings(), assuming(*stated):
        warnings.simplefilter("ignore")
        answer = hypersum(term, *ranges, timeout=60)
    if "sum(" in repr(answer):
        return "unevaluated", answer
    integers = [x for x in "nmlp" if any(y.has(NAMES[x]) for bounds in ranges for y in (term, *bounds))]
    for values, others in product(product(range(6 - len(integers) // 2), repeat=len(integers)), (GENERIC, *WHOLE)):
        if all(sage_eval(x, dict(zip(integers, values))) for x in where):
            try:
                right = direct_sum(term, ranges, point := {**others, **dict(zip(integers, values))})
                printed = direct(book, point)
            except (Undefined, ZeroDivisionError):
                continue
            if not agree(printed, right):
                if others is GENERIC:
                    return f"a misprint in the table at {values}", answer
                continue
            try:
                found = substituted(answer, point)
            except (ArithmeticError, RuntimeError, TypeError, ValueError):
                return f"no value at {point}", answer
            if not agree(found, right):
                return f"another value at {point}", answer
    return "too long" if length(answer) > 2 * length(book) else None, answer


if __name__ == "__main__":
    table = lines(*sys.argv[1:])
    for declares in (False, True):
        faults = [print(x, "\n   ", *found, flush=True) for x in table if (found := judge(x, declares))[0]]
        mode = "with" if declares else "without"
        print(f"{len(table) - len(faults)} of {len(table)} are right and short, {mode} declared integers")
