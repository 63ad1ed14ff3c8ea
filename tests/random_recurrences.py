"""
Random typed recurrences, judged by linear algebra on their first equations.

``python tests/random_recurrences.py KIND FIRST STOP`` counts the outcomes for a range of seeds.
"""

import sys
import warnings
from collections import Counter
from contextlib import nullcontext
from random import Random

from sage.all import (
    QQ,
    SR,
    ComplexField,
    I,
    QuadraticField,
    assuming,
    binomial,
    cos,
    function,
    log,
    matrix,
    sin,
    vector,
)
from sage.all import kronecker_delta as delta

import sage_hypersum as package
from sage_hypersum import InvalidInput, NoClosedForm, NotHypergeometric, Undecided, UndefinedSum

n, k, a, x, N = SR.var("n k a x N")
S, T = function("S"), function("T")
FIELD = QuadraticField(-1, "i")
LAST = 14
GAPS = (Undecided, NotHypergeometric)


def number(expression, point=()):
    """The value in the Gaussian rationals, or ``None``. Floats only find the value of a formula with radicals."""
    try:
        value = SR(expression).subs(dict(point))
        if value.is_infinity():
            return None
        parts = (value.real(), value.imag()) if value.is_numeric() else ComplexField(400)(value.n(400))
        return FIELD([QQ(y) if value.is_numeric() else y.nearby_rational(max_error=QQ(10) ** -80) for y in parts])
    except (ArithmeticError, ValueError, RuntimeError):
        return None


def judge(rows, unknowns, solve, point=()):
    """
    ``rows`` are all the equations among the ``unknowns``, which are pairs of a sequence's number and a place.

    A formula must obey them for all values of its constants, and have as many of those as the equations leave open.
    """
    rows = [(row, side) for row, side in rows if side is not None and None not in row.values()]
    left = matrix(FIELD, [[row.get(u, 0) for u in unknowns] for row, _ in rows], ncols=len(unknowns))
    sides = vector(FIELD, [side for _, side in rows])
    is_solvable = left.augment(sides).rank() == left.rank()
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            formulas = solve()
    except NoClosedForm as error:
        if unknowns[0][1] < 0 or unknowns[-1][0] or N in dict(point):
            return "gap"
        terms = error.recurrence().terms(LAST)
        formulas = [sum(y * delta(n, j) for j, y in enumerate(terms) if y is not None)]
    except GAPS:
        return "gap"
    except (InvalidInput, UndefinedSum) as error:
        is_claim = "contradict" in str(error) or "no solution" in str(error)
        if is_solvable and "for every" in str(error):
            return "denied"
        return "right" if not is_solvable else "wrong" if is_claim else "gap"
    constants = sorted(
        {y for f in formulas for y in f.variables() if str(y) in {f"C{i}" for i in range(1, 9)}} - set(dict(point)),
        key=str,
    )
    members = []
    for chosen in (None, *constants):
        at = {**dict(point), **{c: int(c is chosen) for c in constants}}
        members.append([number(formulas[i], {**at, n: j}) for i, j in unknowns])
    if any(None in member for member in members):
        return "gap" if caught or N in dict(point) else "wrong"
    if any(left * vector(member) != sides for member in members):
        return "wrong"
    # At a symbolic place, single values of its symbol may leave more open.
    spanned = matrix(FIELD, [vector(member) - vector(members[0]) for member in members]).rank()
    is_complete = N in dict(point) or spanned == left.right_nullity()
    return "right" if is_complete else "wrong"


def scalar(random):
    return SR(random.choice([1, 1, 2, -1, -2, 3, QQ((1, 2)), I, 1 - I]))


def side(random):
    plain = [0, 0, 1, n, n**2 - 3, 2**n, (-1) ** n]
    return SR(random.choice(plain * 2 + [I**n, binomial(3, n), delta(n, 2), abs(n - 2)]))


def linear(random):
    return n - random.randint(-2, 4)


def pinned(random):
    """A number, and a way to type it: as itself or as a symbol that is assumed to equal it."""
    value = random.choice([1, -1, 2, 0])
    return (x, {x: value}, assuming(x == value)) if random.random() < 0.25 else (scalar(random), {}, nullcontext())


def given_rows(initial, point=()):
    return [({(0, int(SR(j).subs(dict(point)))): 1}, number(y, point)) for j, y in initial.items()]


def history(seed):
    random = Random(seed)
    c, point, assumed = pinned(random)
    weight = random.choice([c, c, c * linear(random), 1 / linear(random), 2 / n, linear(random) / linear(random)])
    own = {0: random.choice([SR(1), SR(1), linear(random), 1 / SR(weight) if not point else SR(1)])}
    if random.random() < 0.3:
        own[random.choice([-1, -2, 1])] = random.choice([scalar(random), linear(random)])
    if random.random() < 0.4:
        factor = linear(random)
        weight, own = c * factor, {i: factor * scalar(random) for i in own}
    inner, rhs = random.choice([SR(1), SR(1), SR(1), k, k - 2]), side(random) * random.choice([1, SR(weight)])
    low, reach = random.choice([0, 0, 1, -1, 2]), random.choice([-1, -1, -1, 0, -2])
    least = min(low, random.choice([0, low]))
    initial = {least + j: scalar(random) for j in range(max(random.randint(0, 2), max(own) - min(own)))}
    least, top = min(initial, default=low), max(*own, reach)
    rows = given_rows(initial)
    for j in range(least + len(initial) - top, LAST - top + 1):
        at, row = {**point, n: j}, {}
        parts = [(j + i, y) for i, y in own.items()]
        parts += [(i, -SR(weight) * inner.subs({k: i})) for i in range(low, j + reach + 1)]
        if None not in [number(y, at) for y in (weight, *own.values())]:
            for place, y in parts:
                row[0, place] = row.get((0, place), 0) + number(y, at)
            if not row.get((0, LAST)):  # the highest shift may cancel
                rows.append((row, number(rhs, at)))
    past = (inner * S(k)).sum(k, low, n + reach, hold=True)
    equation = sum(y * S(n + i) for i, y in own.items()) == weight * past + rhs

    def solve():
        with assumed:
            return [package.solve_recurrence(equation, S(n), initial=initial, timeout=20)]

    return judge(rows, [(0, j) for j in range(least, LAST)], solve, point), equation, initial, point


def operator(random, c):
    first, second = random.choice([(1, 1), (1, -1), (1, c), (I, -I), (2, 2), (-1, 3)])
    return list(
        map(
            SR,
            random.choice(
                [
                    [first * second, -first - second, 1],
                    [first * second, -first - second, 1],
                    [-c, 1],
                    [-linear(random), 1],
                    [-linear(random), linear(random)],
                ]
            ),
        )
    )


def equation_of(coefficients, rhs):
    return sum(y * S(n + i) for i, y in enumerate(coefficients)) == rhs


def plain_rows(coefficients, rhs, least, point):
    return [
        ({(0, j + i): number(y, {**point, n: j}) for i, y in enumerate(coefficients)}, number(rhs, {**point, n: j}))
        for j in range(least, LAST - len(coefficients) + 1)
    ]


def plain(seed):
    random = Random(seed)
    c, point, assumed = pinned(random)
    coefficients, rhs = operator(random, SR(2) if point.get(x) == 0 else c), side(random)
    initial = {
        j: random.choice([0, scalar(random)]) for j in random.sample(range(-2, 6), random.choice([0, 0, 1, 2, 3]))
    }
    least, equation = min(initial, default=7), equation_of(coefficients, rhs)

    def solve():
        with assumed:
            return [package.solve_recurrence(equation, S(n), initial=initial, timeout=20)]

    rows = given_rows(initial) + plain_rows(coefficients, rhs, least, point)
    return judge(rows, [(0, j) for j in range(least, LAST)], solve, point), equation, initial, point


def places(seed):
    random = Random(seed)
    c, point, assumed = pinned(random)
    coefficients, rhs = operator(random, SR(2) if point.get(x) == 0 else c), side(random)
    keys = random.choice([[N], [N + 1], [0, N], [0, 2 * N], [1, N], [N, N + 1], [N, N + 2], [3, N - 1], [0, 1, N]])
    named, (assumed, numbers) = (
        SR.symbol("C1"),
        (assumed, range(6))
        if point
        else random.choice(
            [(assumed, range(6))] * 4
            + [(assuming(N, "even"), (0, 2, 4)), (assuming(N >= 4), (4, 5)), (assuming(N >= -2), (-2, -1, 0, 3))]
        ),
    )
    initial = {j: random.choice([0, 0, 1, scalar(random), named, N if SR(j).variables() else 2]) for j in keys}
    point, answer = {**point, **({named: 7} if any(y is named for y in initial.values()) else {})}, []

    def solve():
        if not answer:
            with assumed, warnings.catch_warnings():
                warnings.simplefilter("ignore")
                answer.append(
                    package.solve_recurrence(equation_of(coefficients, rhs), S(n), initial=initial, timeout=20)
                )
        return answer

    outcomes = set()
    for at in ({**point, N: j} for j in numbers):
        given = given_rows(initial, at)
        least = min(j for row, _ in given for _, j in row)
        rows = given + plain_rows(coefficients, rhs, least, at)
        outcomes.add(judge(rows, [(0, j) for j in range(least, LAST)], solve, at))
    outcome = next((y for y in ("wrong", "right", "gap") if y in outcomes), "wrong")
    return outcome, equation_of(coefficients, rhs), initial, point


def system(seed):
    random = Random(seed)
    c, point, assumed = pinned(random)
    step = random.choice([[[c, 1], [0, 1]], [[2, c], [c, 2]], [[1, 0], [c, -1]], [[1, 1], [1, 1]], [[0, c], [-c, 0]]])
    scales = [random.choice([SR(1), SR(1), linear(random), 1 / linear(random)]) for _ in step]
    sides = [side(random) * random.choice([1, scale, scale]) for scale in scales]
    least = random.choice([0, 0, 1, -1, 5])
    values = {(i, least): random.choice([scalar(random), 0]) for i in random.choice([(0, 1), (0, 1), (0,)])}
    rows = [({u: 1}, number(y)) for u, y in values.items()]
    for j in range(least, LAST - 1):
        for i, (line, scale, rhs) in enumerate(zip(step, scales, sides)):
            at = {**point, n: j}
            row = {(i, j + 1): number(scale, at), **{(m, j): number(-scale * y, at) for m, y in enumerate(line)}}
            rows.append((row, number(rhs, at)))
    equations = [
        scale * head(n + 1) == scale * line[0] * S(n) + scale * line[1] * T(n) + rhs
        for head, line, scale, rhs in zip((S, T), step, scales, sides)
    ]
    initial = {(S, T)[i](j): y for (i, j), y in values.items()}

    def solve():
        with assumed:
            return package.solve_recurrence(equations, [S(n), T(n)], initial=initial, timeout=20)

    return judge(rows, [(i, j) for i in (0, 1) for j in range(least, LAST)], solve, point), equations, initial, point


ONES = [sin(a) ** 2 + cos(a) ** 2, log(6) / (log(2) + log(3)), 2 * cos(a) ** 2 - cos(2 * a), sin(1) ** 2 + cos(1) ** 2]


def hidden(seed):
    """``x`` is 1, and is typed in disguise."""
    random = Random(seed)
    one, point = random.choice(ONES), {a: QQ((1, 3)), x: 1}
    constant = [[-x, 1], [x, -1 - x, 1], [x, -2, 1], [1, x - 1], [x - 1, 1], [1, -1, x - 1], [1 - x, x - 1], [-1, 1]]
    varying = [[-1, n - 2 * x], [2 * x - n, 1], [-n - 1, x * n - 2], [2 * x - n, n - 2 * x], [-n - 2 * x, n + 1]]
    coefficients = random.choice([*constant, [-2, 1], *varying])
    rhs = SR(random.choice([0, 0, 1, x - 1, x**n, (2 * x) ** n, (x - 1) / (n + 1), 1 / (n + x) - 1 / (n + 2), n]))
    initial = random.choice([{}, {0: 1}, {0: x, 1: 1}, {0: x - 1}, {0: 1, 1: 2 * x}, {3: I}])
    equation = equation_of(coefficients, rhs).subs({x: one})
    least = min(initial, default=6)
    rows = given_rows(initial, point) + plain_rows(list(map(SR, coefficients)), rhs, least, point)
    if random.random() < 0.3:
        solver = random.choice([package.petkovsek, package.polynomial_solutions, package.rational_solutions])
        return _same_space(solver, equation, equation_of(coefficients, rhs).subs({x: 1}), point), equation, solver

    def solve():
        typed = {j: SR(y).subs({x: one}) for j, y in initial.items()}
        return [package.solve_recurrence(equation, S(n), initial=typed, timeout=20)]

    return judge(rows, [(0, j) for j in range(least, LAST)], solve, point), equation, initial


def _same_space(solver, disguised, plain, point):
    def values(equation):
        found = solver(equation, S(n))
        particular, basis = (SR(0), found) if isinstance(found, list) else found
        lines = [[number(y, {**point, n: j}) for j in range(8, LAST)] for y in [*basis, particular] if y is not None]
        return particular is None, len(basis), None if any(None in y for y in lines) else lines

    try:
        found = values(disguised)
    except (*GAPS, InvalidInput):
        return "gap"
    try:
        expected = values(plain)
    except InvalidInput:
        return "wrong"
    is_same = found[:2] == expected[:2] and found[2] is not None
    return (
        "right"
        if is_same and matrix(FIELD, found[2] + expected[2]).rank() == matrix(FIELD, expected[2]).rank()
        else "wrong"
    )


def own(seed):
    """The recurrence of a sum of a sequence whose parameter ``x`` gets a value."""
    random = Random(seed)
    value, one = SR(random.choice([0, 1, 2, 3, -1, -2, I, QQ((1, 2))])), random.choice([1, 1, 1, ONES[0]])
    coefficients = [SR(random.choice([1, -2, x, x - 1, n - x, n + x + 1])) for _ in range(random.choice([2, 2, 3]))]
    rhs, order = SR(random.choice([0, 0, x, n * x, 1 / (n + x)])), len(coefficients) - 1
    equation, problem = equation_of(coefficients, rhs), (coefficients, rhs, value * one)
    sequence = package.recurrent_sequence(equation, S(n), initial={j: x + j + 1 for j in range(order)})
    values = [number(value + j + 1) for j in range(order)]
    for j in range(8 - order):
        *lower, leading, right = (number(y, {n: j, x: value}) for y in (*coefficients, rhs))
        if not leading or right is None:
            break
        values.append((right - sum(y * z for y, z in zip(lower, values[j:]))) / leading)
    try:
        found = package.sum_recurrence(sequence(k, value * one), (k, 0, n), timeout=20).terms(8)
    except GAPS:
        return "gap", problem
    except UndefinedSum:
        return "right" if len(values) < 8 else "wrong", problem
    sums = [sum(values[: j + 1]) for j in range(len(values))]
    return "right" if [y if y is None else number(y, {a: QQ((1, 3))}) for y in found] == sums else "wrong", problem


KINDS = {kind.__name__: kind for kind in (plain, history, places, system, hidden, own)}


def assert_sample(kind, seeds):
    outcomes = [KINDS[kind](seed) for seed in seeds]
    assert [y for y in outcomes if y[0] == "wrong"] == []
    assert 2 * sum(y[0] == "right" for y in outcomes) > len(outcomes)


if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[2]), int(sys.argv[3])):
        try:
            outcome, *problem = KINDS[sys.argv[1]](seed)
        except Exception as error:
            outcome, problem = "crash", [repr(error)[:200]]
        counts[outcome] += 1
        if outcome in ("wrong", "crash"):
            print(seed, outcome, *problem, flush=True)
    print(dict(counts))
