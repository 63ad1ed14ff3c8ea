"""
Random sums under assumptions, random identities and random series, judged by numbers.

The tests run a few. ``python tests/random_verdicts.py series 2000`` runs many and prints the counts.
"""

import operator
import warnings
from contextlib import contextmanager, suppress
from itertools import product
from random import Random

import mpmath
from direct import Undefined, agree, direct_sum, substituted, value_or_none
from random_sums import random_sum, random_sum_with_parameter
from sage.all import (
    QQ,
    SR,
    ComplexField,
    I,
    assume,
    assumptions,
    binomial,
    cos,
    cosh,
    exp,
    factorial,
    forget,
    gamma,
    oo,
    pi,
    prod,
    sin,
    sinh,
    sqrt,
)
from sage.symbolic.operators import add_vararg, mul_vararg
from surveys import main

from sage_hypersum import (
    DivergentSum,
    NoClosedForm,
    Undecided,
    UndefinedSum,
    closed_form,
    hypersum,
    pochhammer,
    prove,
    qpochhammer,
)

n, k, m, a, b, c, x, y, q = SR.var("n k m a b c x y q")
HALF = SR(1) / 2


@contextmanager
def assumed(*items):
    """Each item is a relation, or a symbol with a declaration. Yields the list of the warnings."""
    try:
        for item in items:
            assume(*item) if isinstance(item, tuple) else assume(item)
        before = assumptions()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield caught
        assert assumptions() == before
    finally:
        forget()


def number(expression, point):
    return ComplexField(300)(SR(expression).subs({SR.symbol(v): w for v, w in point.items()}).n(300))


def is_met(item, point):
    if isinstance(item, tuple):
        value = SR(point.get(str(item[0]), 0))
        tests = {"even": value / 2, "odd": (value + 1) / 2, "integer": value}
        return str(item[0]) not in point or (tests[item[1]].is_integer() if item[1] in tests else value.is_real())
    if not item.is_relational() or any(str(v) not in point for v in item.variables()):
        return True
    try:
        gap = number(item.lhs() - item.rhs(), point)
    except (ArithmeticError, RuntimeError, ValueError):
        return False
    if item.operator() in (operator.eq, operator.ne):
        return item.operator()(abs(gap) < 1e-60, True)
    return abs(gap.imag()) < 1e-60 and item.operator()(0 if abs(gap) < 1e-60 else gap.real(), 0)


def all_met(items, point):
    return all(is_met(item, point) for item in items)


def random_assumed_sum(seed):
    random = Random(seed)
    term, ranges = (random_sum_with_parameter if seed % 3 == 0 else random_sum)(seed + 10**6)
    groups = [
        [(n, "even"), (n, "odd"), (n, "integer")],
        [n > 0, n >= 3, n < 0, n >= -3, n <= 4, n != 2],
        [(m, "even"), (m, "odd"), (m, "integer")],
        [m >= n, m < n, m >= 2 * n + 1, n >= 2 * m, m == 2, m < 0, m > 2],
        [(k, "even"), k > 0, (k, "integer")],
        [x > 0, x < 0, x == 1, x == -1, x == 2],
        [a > 0, a < 0, (a, "integer"), a == 1, a == HALF],
    ]
    used = {*term.variables(), *(v for bound in ranges[0] for v in bound.variables()), n}
    groups = [group for group in groups if (group[0][0] if isinstance(group[0], tuple) else group[0].lhs()) in used]
    return term, ranges, [random.choice(group) for group in random.sample(groups, random.randint(1, 3))]


def allowed_points(term, ranges, items, reach=8):
    """Integers are natural unless an assumption says otherwise."""
    text = repr(items)
    values = {
        "n": range(-reach if "n < 0" in text else -3 if "n >= -3" in text else 0, reach),
        "m": range(-reach if "m < 0" in text else 0, 2 * reach + 2) if "m" in repr((ranges, items)) else [9],
        "x": [QQ((-5, 11)), QQ((4, 3)), *([1, -1, 2] if "x ==" in text else [])],
        "a": [QQ((3, 7)), QQ((-10, 7)), *([1, QQ((1, 2))] if "a ==" in text else [3] if "(a," in text else [])],
    }
    names = [v for v in values if v in "nm" or term.has(SR.symbol(v))]
    points = (dict(zip(names, point)) for point in product(*(values[v] for v in names)))
    return [point for point in points if all_met(items, point)]


def judge_assumed_sum(term, ranges, items):
    points = allowed_points(term, ranges, items)
    if not points:
        return "right: the assumptions leave no point"
    try:
        with assumed(*items) as caught:
            result = closed_form(term, *ranges, n=n)
            complete = hypersum(term, *ranges, n=n)
    except UndefinedSum:
        far = allowed_points(term, ranges, items, 24)
        assert any(value_or_none(term, ranges, point) is None for point in reversed(far))
        return "right: undefined"
    except Undecided:
        return "Undecided"
    except NoClosedForm as error:
        recurrence = error.recurrence()
        for point in points if recurrence is not None else ():
            if point["n"] >= recurrence.valid_from() and all_met(recurrence.conditions(), point):
                sums = [direct_sum(term, ranges, {**point, "n": point["n"] + i}) for i in range(recurrence.order() + 1)]
                addends = [substituted(f, point) * value for f, value in zip(recurrence.coefficients(), sums)]
                assert agree(sum(addends), substituted(recurrence.rhs(), point), max(map(abs, addends))), f"at {point}"
        return "right: recurrence, no closed form"
    shown = [condition for condition in result.conditions() if condition.operator() is operator.ne]
    for point in points:
        if (expected := value_or_none(term, ranges, point)) is not None and all_met(shown, point):
            is_claimed = "n < 0" in repr(items) or point["n"] >= result.valid_from()
            is_claimed = is_claimed and all_met(result.conditions(), point)
            assert not is_claimed or agree(substituted(result.expression(), point), expected), f"{result} at {point}"
            assert caught or agree(substituted(complete, point), expected), f"{complete} at {point}"
    return "right: closed form"


def held(term, low=0, high=n):
    return SR(term).sum(k, low, high, hold=True)


def true_identity(random):
    u, v = (random.choice((a, b, a + 1, 2 * a, a + b, b - 2, a + HALF, SR(1) / 3, -a)) for _ in range(2))
    w, z = random.choice((c, c + 1, a + c, 2 * c)), random.choice((x, 2 * x, x / 2, x + y, SR(30), SR(1)))
    v = b + 3 if (u - v).is_trivial_zero() else v
    options = [
        lambda: (held(binomial(u, k) * binomial(w, n - k)), binomial(u + w, n)),
        lambda: (held(binomial(w + k, v, hold=True)), binomial(w + n + 1, v + 1) - binomial(w, v + 1)),
        lambda: (held((-1) ** k * binomial(u, k)), (-1) ** n * binomial(u - 1, n)),
        lambda: (held((-1) ** k * binomial(n, k) / (k + w)), factorial(n) / pochhammer(w, n + 1)),
        lambda: (held(binomial(n, k) * pochhammer(u, k) * pochhammer(w, n - k)), pochhammer(u + w, n)),
        lambda: (held(gamma(k + u) / factorial(k)), gamma(n + u + 1) / (u * factorial(n))),
        lambda: (binomial(w, v), binomial(w - 1, v - 1) + binomial(w - 1, v)),
        lambda: (pochhammer(w, v + n), pochhammer(w, v) * pochhammer(w + v, n)),
        lambda: (gamma(2 * w + 2 * n), 2 ** (2 * w + 2 * n - 1) * gamma(w + n) * gamma(w + n + HALF) / sqrt(pi)),
        lambda: (gamma(w + n) * gamma(1 - w - n), (-1) ** n * pi / sin(pi * w)),
        lambda: (held(cos(2 * k * z), 1), sin((2 * n + 1) * z) / (2 * sin(z)) - HALF),
        lambda: (held(binomial(n, k) * cosh((n - 2 * k) * z)), (2 * cosh(z)) ** n),
        lambda: (held(sinh((2 * k + 1) * z)), sinh((n + 1) * z) ** 2 / sinh(z)),
        lambda: (held(z ** (2 * k) / factorial(2 * k), 0, oo), cosh(z)),
        lambda: (held((-1) ** k * z ** (2 * k + 1) / factorial(2 * k + 1), 0, oo), sin(z)),
        lambda: (held(binomial(n, k) ** 2), binomial(2 * n, n)),
    ]
    return random.choice(options)()


def respelled(expression, random):
    """The same function, written with other ones."""
    head, operands = expression.operator(), [respelled(part, random) for part in expression.operands()]
    if head is None:
        return expression
    u, v = operands[0], operands[-1]
    spellings = {
        "binomial": [
            lambda: gamma(u + 1) / (gamma(v + 1) * gamma(u - v + 1)),
            lambda: pochhammer(u - v + 1, v) / gamma(v + 1),
            lambda: binomial(u + 1, v + 1) * (v + 1) / (u + 1),
        ],
        "pochhammer": [lambda: gamma(u + v) / gamma(u), lambda: binomial(u + v - 1, v) * gamma(v + 1)],
        "gamma": [lambda: gamma(u + 1) / u, lambda: 2 ** (u - 1) * gamma(u / 2) * gamma(u / 2 + HALF) / sqrt(pi)],
        "factorial": [lambda: gamma(u + 1), lambda: pochhammer(1, u)],
        "sin": [lambda: (exp(I * u) - exp(-I * u)) / (2 * I), lambda: 2 * sin(u / 2) * cos(u / 2)],
        "cos": [lambda: (exp(I * u) + exp(-I * u)) / 2, lambda: 1 - 2 * sin(u / 2) ** 2],
        "sinh": [lambda: (exp(u) - exp(-u)) / 2, lambda: exp(u) - cosh(u)],
        "cosh": [lambda: (exp(u) + exp(-u)) / 2, lambda: 1 + 2 * sinh(u / 2) ** 2],
    }
    return random.choice(spellings.get(repr(head), [lambda: SR(head(*operands))]))()


def random_identity(seed):
    """An even seed gives a true identity, and the next one the same slightly falsified."""
    random = Random(seed // 2)
    while True:
        with suppress(TypeError):  # Sage refuses a binomial of two fractions
            lhs, rhs = true_identity(random)
            rhs = respelled(rhs, random)
            break
    tiny = SR(10) ** -random.choice((3, 40, 70))
    flaws = [rhs * (1 + tiny), rhs + tiny * a, rhs + tiny * binomial(n, 5), rhs * cos(tiny), rhs + tiny * sin(pi * c)]
    return lhs, random.choice(flaws) if seed % 2 else rhs, not seed % 2


def judge_identity(lhs, rhs, is_true):
    try:
        proof = prove(lhs == rhs, n=n)
    except Undecided:
        return "Undecided"
    assert bool(proof) == is_true and proof.verify()
    point = {"n": 6, "a": QQ((3, 7)), "b": QQ((2, 11)), "c": QQ((5, 13)), "x": QQ((2, 5)), "y": QQ((1, 9))}
    point = point if is_true else {str(v): w for v, w in proof.witness().items()}
    with mpmath.workdps(400):
        left, right = (in_mpmath(side, {v: in_mpmath(SR(w), {}) for v, w in point.items()}) for side in (lhs, rhs))
        assert (abs(left - right) < mpmath.mpf(10) ** -360 * max(abs(left), 1)) == is_true, f"at {point}"
    return f"right: {is_true}"


def q_product(start, base, length):
    return (
        mpmath.qp(start, base)
        if length == mpmath.inf
        else mpmath.fprod(1 - start * base**j for j in range(int(length.real)))
    )


MPMATH = {"pochhammer": mpmath.rf, "qpochhammer": q_product, "abs": abs, "arcsin": mpmath.asin, "arctan": mpmath.atan}
MPMATH |= {"arcsinh": mpmath.asinh, "arctanh": mpmath.atanh, "dilog": lambda z: mpmath.polylog(2, z)}


def in_mpmath(expression, point):
    head, operands = expression.operator(), expression.operands()
    if expression.is_symbol():
        return point[str(expression)]
    if expression.is_infinity():
        return mpmath.inf if expression.is_positive_infinity() else -mpmath.inf
    if head is None:
        value = ComplexField(mpmath.mp.prec + 20)(expression)
        return mpmath.mpc(str(value.real()), str(value.imag())) if value.imag() else mpmath.mpf(str(value.real()))
    if repr(head) == "sum":
        low, high = (in_mpmath(bound, point) for bound in operands[2:])
        places = range(int(low), int(min(high, 400)) + 1)  # the infinite sums among the identities end long before
        return sum(in_mpmath(operands[0], {**point, "k": mpmath.mpf(j)}) for j in places)
    values = [in_mpmath(part, point) for part in operands]
    if head in (add_vararg, mul_vararg, operator.pow):
        return head(*values)
    return (MPMATH.get(repr(head)) or getattr(mpmath, repr(head)))(*values)


def random_series(seed):
    random = Random(seed)
    z = random.choice(
        (x, x, x, -x, 1 / x, 2 * x, x**2, x * y, x / y, 1 - x, x / (1 + x), exp(-x), exp(I * x), SR(1), SR(-1))
    )
    u, v, w = (random.choice((s, s, s, s + 1, 2 * s, s + n)) for s in (a, b, c))
    rational = random.choice((1, 1, k + 1, 1 / (k + 1), 1 / (k + 1) ** 2, 1 / ((k + 1) * (k + 2)), 1 / (2 * k + 1)))
    options = [
        lambda: z**k * rational,
        lambda: z**k * rational + random.choice((y, 1 / x, x / 3)) ** k,
        lambda: random.choice((cos, sin, cosh))(k * x) * rational * random.choice((1, 1, y**k)),
        lambda: z**k * rational / factorial(random.choice((k, 2 * k))),
        lambda: z**k * pochhammer(u, k) / factorial(k) * random.choice((1, k + 1, 1 / (k + 1))),
        lambda: z**k * binomial(2 * k, k) ** random.choice((1, -1)) * rational,
        lambda: pochhammer(u, k) * pochhammer(v, k) / (pochhammer(w, k) * factorial(k)),
        lambda: pochhammer(u, k) / pochhammer(w, k),
        lambda: q**k / prod(1 + random.choice((1, y)) * q ** (k + j) for j in range(2)),
        lambda: q**k / ((1 + y * q**k) * (1 + y * q ** (k + 1))),
        lambda: z**k * qpochhammer(a, q, k) / qpochhammer(q, q, k),
        lambda: z**k * q ** (random.choice((0, 1)) * k * (k - 1) / 2) / qpochhammer(q, q, k),
        lambda: q ** (random.choice((n - 1, n + 1, 1 - n, -1, 2)) * k) * random.choice((1, x**k)),
    ]
    term = SR(random.choice(options)())
    is_bilateral = random.random() < 0.15 and not any(name in repr(term) for name in ("poch", "fact", "binom", "1)"))
    groups = {
        x: [[x > 1], [x > 0], [x > 0, x < 1], [abs(x) < HALF], [x < -1], [(x, "real")], [abs(x) > 2], [x == -1]],
        y: [[y > 0, y < 1], [y > 2], [abs(y) < 1]],
        q: [[q > 1], [q > 0, q < 1], [abs(q) > 1], [abs(q) < 1]],
        a: [[a > 2], [a < -2], [a > 0, a < 1]],
        c: [[c > 7], [c < 0], [c > a + 3]],
    }
    items = [item for s in groups if term.has(s) and random.random() < 0.5 for item in random.choice(groups[s])]
    return term, SR(-oo if is_bilateral else 0), items, seed


def series_points(term, items, seed):
    random = Random(seed)
    sizes = [QQ(s) for s in ("1/9", "2/7", "3/5", "7/4", "13/5", "37/9")]
    values = {v: [s * u for s in sizes for u in (1, -1, (3 + 4 * I) / 5)] for v in "xyq"}
    values["x"] += [SR(-1), (5 + 12 * I) / 13, 2 * I / 3]
    values |= {v: [QQ((j, d)) for j in (-30, -9, 3, 8, 29, 95)] for v, d in zip("abc", (7, 11, 13))}
    values["x"] += [QQ((8, 9))]
    values["n"] = [0, 1, 2, 3, 5]
    names = {str(v) for item in (term, *items) for v in (item[0] if isinstance(item, tuple) else item).variables()} - {
        "k"
    }
    points = ({v: random.choice(values[v]) for v in sorted(names)} for _ in range(150))
    return (point for point in points if all_met(items, point))


def numerical_sum(term, low, point):
    """The value, ``None`` if the series diverges, or ``Undefined`` if the numbers do not tell."""
    place = {v: in_mpmath(SR(w), {}) for v, w in point.items()}
    total = 0
    for sign in (1, -1) if low.is_infinity() else (1,):

        def at(j, sign=sign):
            return in_mpmath(term, {**place, "k": mpmath.mpf(sign * j - (sign < 0))})

        far = 60 if "qpoch" in repr(term) else 5000
        sizes = [max(abs(at(start + j)) for j in range(8)) for start in (far, 4 * far)]
        exponent = mpmath.log(sizes[1] / sizes[0], 4) if all(sizes) else -mpmath.inf
        if exponent > -0.005:
            return None
        if sizes[0] < 1e-13 and exponent < -60:
            total += sum(at(j) for j in range(150))
            if max(abs(at(150)), abs(at(151))) > 1e-15:
                raise Undefined
            continue
        ratio = at(far + 1) / at(far)
        if exponent > -1.005 and abs(ratio - 1) < 0.01:
            return None
        values = [sum(map(at, range(j))) + levin([at(i) for i in range(j, j + 30)], j) for j in (12, 20)]
        if abs(values[0] - values[1]) > 1e-11 * max(1, abs(values[0])):
            raise Undefined
        total += values[0]
    return total


def levin(terms, start):
    """Levin's u-transform of the partial sums."""
    order, sums = len(terms) - 1, [mpmath.fsum(terms[: j + 1]) for j in range(len(terms))]
    weights = [
        (-1) ** j * mpmath.binomial(order, j) * mpmath.mpf(start + j + 1) ** (order - 2) / t
        for j, t in enumerate(terms)
    ]
    return mpmath.fdot(weights, sums) / mpmath.fsum(weights)


def judge_series(term, low, items, seed):
    try:
        with assumed(*items) as caught:
            result = closed_form(term, (k, low, oo))
            hypersum(term, (k, low, oo))
    except (Undecided, NoClosedForm, UndefinedSum):
        return "Undecided"
    except DivergentSum:
        result = None
    inside = outside = 0
    with mpmath.workdps(80):
        for point in series_points(term, items, seed):
            if inside >= 3 * (result is not None) and outside >= 3:
                break
            is_claimed = (
                result is not None and point.get("n", 0) >= result.valid_from() and all_met(result.conditions(), point)
            )
            if (inside if is_claimed else outside) < 3:
                inside, outside = inside + is_claimed, outside + (not is_claimed)
                with suppress(Undefined, ZeroDivisionError):
                    expected = numerical_sum(term, low, point)
                    assert result is not None or expected is None or point.get("n", 5) < 5, f"it converges at {point}"
                    assert result is None or expected is not None or (caught and not is_claimed), f"{result} at {point}"
                    if is_claimed:
                        found = number(result.expression(), point)
                        assert abs(complex(found) - expected) < 1e-9 * max(1, abs(expected)), f"{result} at {point}"
    return "right: divergent" if result is None else "right: value" if inside else "unchecked: no point inside"


FAMILIES = {
    "assumed": (random_assumed_sum, judge_assumed_sum),
    "identities": (random_identity, judge_identity),
    "series": (random_series, judge_series),
}

if __name__ == "__main__":
    with assumed(x > 0):  # Maxima is started once, before the forks
        pass
    main(FAMILIES)
