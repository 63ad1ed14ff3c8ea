"""Checks of the solutions of a recurrence, in numbers."""

from direct import NUMBERS, agree, direct, substituted
from sage.all import QQ, SR

AT = {"a": QQ((3, 7))}


def rank(sequences, places=range(20, 28)):
    rows = [[NUMBERS(sequence(j)) for j in places] for sequence in sequences]
    found = 0
    while rows := [[x / max(map(abs, row)) for x in row] for row in rows if max(map(abs, row)) > 1e-80]:
        pivot, found = rows.pop(), found + 1
        column = max(range(len(pivot)), key=lambda j: abs(pivot[j]))
        rows = [[x - row[column] / pivot[column] * y for x, y in zip(row, pivot)] for row in rows]
    return found


def values_of(expression):
    return lambda j: substituted(expression, {**AT, "n": j})


def assert_solves(coefficients, solution, rhs=0, places=range(20, 24)):
    for place in places:
        point = {**AT, "n": place}
        addends = [direct(SR(c), point) * values_of(solution)(place + i) for i, c in enumerate(coefficients)]
        assert agree(sum(addends), direct(rhs, point), max(map(abs, addends)))
