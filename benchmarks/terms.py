"""The terms that are timed, each with the order of its least telescoper."""

from random import Random

from sage.all import QQ, SR, binomial, factorial, floor, kronecker_delta, max_symbolic, min_symbolic, prod

from sage_hypersum import StructureSet, basic_hypergeometric_term, pochhammer, qbinomial, qpochhammer

n, k, a, b, c, d, f, g, x, q = SR.var("n k a b c d f g x q")


def series_term(upper, lower):
    return prod(pochhammer(u, k) for u in upper) / (factorial(k) * prod(pochhammer(u, k) for u in lower))


def well_poised(*others):
    return (a + 2 * k) / a * series_term([a, *others], [1 + a - u for u in others])


EVERYDAY = {
    "apery": (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, 2),
    "power-6": (binomial(n, k) ** 6, 3),
    "power-10": (binomial(n, k) ** 10, 5),
    "alternating-6": ((-1) ** k * binomial(n, k) * binomial(6 * k, n), 5),
    "alternating-10": ((-1) ** k * binomial(n, k) * binomial(10 * k, n), 9),
    "apery-4-4": (binomial(n, k) ** 4 * binomial(n + k, k) ** 4, 6),
    "power-5-over-linear": (binomial(n, k) ** 5 / (2 * n + 3 * k), 8),
    "mixed-slopes": (binomial(2 * n, k) ** 2 * binomial(3 * n + k, 2 * k) * binomial(n + 2 * k, k), 6),
    "dougall": (well_poised(b, c, d, 1 + 2 * a - b - c - d + n, -n), 1),
    "wilson": (series_term([-n, n + a + b + c + d - 1, a + x, a - x], [a + b, a + c, a + d]), 2),
    "whipple": (well_poised(b, c, d, f, -n), 2),
    "power-5-with-x": (binomial(n, k) ** 5 * x**k, 5),
    "general-4f3": (series_term([-n, a, b, c], [d, f, g]) * x**k, 4),
}


HIGH_ORDERS = {
    "power-18": binomial(n, k) ** 18,
    "power-22": binomial(n, k) ** 22,
    "signed-power-11": (-1) ** k * binomial(n, k) ** 11,
    "signed-power-15": (-1) ** k * binomial(n, k) ** 15,
    "power-8-over-linear": binomial(n, k) ** 8 / (2 * n + 3 * k),
    "alternating-20": (-1) ** k * binomial(n, k) * binomial(20 * k, n),
    "apery-7-7-with-2": binomial(n, k) ** 7 * binomial(n + k, k) ** 7 * 2**k,
}


def generated(seed):
    """A product of two or three binomials with small slopes and powers. With an odd seed it has parameters."""
    random = Random(seed)
    term = binomial(n, k) ** random.randint(1, 3)
    for _ in range(random.randint(1, 2)):
        top = random.randint(1, 2) * n + random.randint(0, 2) * k + random.randint(0, 2)
        term *= binomial(top, random.randint(1, 2) * k) ** (1 if seed % 2 else random.randint(1, 2))
    if seed % 2:
        return term * random.choice([x**k, pochhammer(a, k) / factorial(k), pochhammer(a, k) / pochhammer(b, k)])
    return term * random.choice([1, (-1) ** k, 2**k])


GENERATED = {f"seed {seed}": generated(seed) for seed in range(12)}


def small(seed):
    """A product of at most two binomials. With an odd seed it has parameters."""
    random = Random(seed)
    tops = [n, n, n + k, 2 * n, 2 * k, n - k, n + 1]
    term = binomial(n, k) * binomial(random.choice(tops), k) ** random.randint(0, 2)
    if seed % 2:
        return term * random.choice([x**k, 1 / (k + a), binomial(a, k), pochhammer(a, k) / pochhammer(b, k)])
    return term * random.choice([1, (-1) ** k, 2**k, k, 1 / (k + 1)])


def _sum(term, low=0, high=n, start=0):
    """The formula for it must hold from ``start`` on."""
    return term, (k, SR(low), SR(high)), start


POINT = {"a": QQ((3, 7)), "b": QQ((5, 11)), "c": QQ((9, 13)), "d": QQ((4, 17)), "x": QQ((2, 5))}
CLOSED = [
    _sum(binomial(n, k) * x**k * a ** (n - k)),
    _sum(binomial(n, k) ** 2),
    _sum(k * binomial(n, k)),
    _sum((-1) ** k * binomial(n, k), start=1),
    _sum((-1) ** k * k**3 * binomial(n, k), start=4),
    _sum(binomial(a, k) * binomial(b, n - k)),
    _sum(binomial(a + k, k)),
    _sum(binomial(3 * n, k) ** 2, 0, 3 * n),
    _sum((-1) ** k * binomial(2 * n, k) ** 3, 0, 2 * n),
    _sum((-1) ** k * binomial(n + b, n + k) * binomial(n + c, c + k) * binomial(b + c, b + k), -n),
    _sum((-1) ** k * binomial(n, k) * binomial(4 * k, n)),
    _sum(series_term([a, b, -n], [c, 1 + a + b - c - n])),
    _sum(EVERYDAY["dougall"][0]),
    _sum(series_term([-n, b], [c])),
    _sum(binomial(2 * n, 2 * k) ** 2),
    _sum(binomial(n - k, k)),
    _sum((-1) ** k * binomial(n, k) ** 2),
    _sum(binomial(n, k) / (k + 1)),
    _sum(binomial(2 * n, k)),
    _sum(k**2 * binomial(n, k), 2),
    _sum(binomial(n + k, k) / 2**k),
    _sum(binomial(n - 1, k - 1) * x ** (k - 1), 1, start=1),
    _sum((-1) ** (n + k) * binomial(n, k) * binomial(n + k, k - 1) / (2 * k + 1), 1),
    _sum(binomial(2, k) * k**2, start=2),
    _sum((-1) ** k * binomial(k - n, k), start=1),
    _sum(binomial(n, k) * binomial(-n - 1, k)),
    _sum(binomial(n, 2 * k - 1) * a ** (n - 2 * k + 1) * b ** (2 * k - 1), 1, floor(n / 2)),
    _sum(k * 2**k + binomial(n, k) + k * factorial(k)),
    _sum(k * x**k, 0, n - 1),
]


def phi(upper, lower):
    return basic_hypergeometric_term(upper, lower, q, q, k)


JACKSON = [b, c, d, a**2 * q ** (n + 1) / (b * c * d), q**-n]
Q_TERMS = {
    "galois": (qbinomial(n, k, q), 2),
    "rogers-ramanujan": (q ** (k**2) / (qpochhammer(q, q, k) * qpochhammer(q, q, n - k)), 2),
    "bilateral": ((-1) ** k * q ** ((5 * k**2 - k) / 2) / (qpochhammer(q, q, n - k) * qpochhammer(q, q, n + k)), 5),
    "q-dixon": ((-1) ** k * q ** (k * (3 * k + 1) / 2) * qbinomial(2 * n, n + k, q) ** 3, 3),
    "q-saalschuetz": (phi([a, b, q**-n], [c, a * b * q ** (1 - n) / c]), 1),
    "jackson": ((1 - a * q ** (2 * k)) / (1 - a) * phi([a, *JACKSON], [a * q / u for u in JACKSON]), 1),
    "askey-wilson": (phi([q**-n, a * b * c * d * q ** (n - 1), a * x, a / x], [a * b, a * c, a * d]), 2),
}

i, j = SR.var("i j")
# The timed examples of the thesis on multiple sums: term, indices, box, whether its hull is taken, and the
# degree of the coefficients (None for index-free ones).
SEVERAL = {
    "3.1 on the box (2, 8)": (binomial(3 * n, k) ** 2, [k], StructureSet.box(2, 8), False, None),
    "3.1 on the hull of (2, 2)": (binomial(3 * n, k) ** 2, [k], StructureSet.box(2, 2), True, None),
    "3.3 on the hull of (2, 2, 1)": (
        binomial(n + i, j) * binomial(j, i) ** 3,
        [i, j],
        StructureSet.box(2, 2, 1),
        True,
        None,
    ),
    "3.3 on the hull of (0, 2, 1)": (
        binomial(n + i, j) * binomial(j, i) ** 3,
        [i, j],
        StructureSet.box(0, 2, 1),
        True,
        None,
    ),
    "3.7 on the box (5, 6)": ((-1) ** k * binomial(2 * n, k) ** 3, [k], StructureSet.box(5, 6), False, None),
    "3.8 on the hull of (1, 2, 2)": (
        (i - j) ** 2 / n * binomial(n, i) ** 3 * binomial(n, j) ** 2,
        [i, j],
        StructureSet.box(1, 2, 2),
        True,
        1,
    ),
}


m, r = SR.var("m r")
# In each of these, n, m and r are all integers.
TWO_PARAMETERS = [
    (binomial(k, r) * binomial(n - k, m), (k, 0, n)),
    (binomial(k, r) * binomial(n - k, m), (k, r, n - m)),
    (binomial(m, k) * binomial(n, r - k), (k, 0, min_symbolic(m, r))),
    (binomial(m + k, k) * binomial(r + n - k, n - k), (k, 0, n)),
    ((-1) ** k * binomial(n, k) * binomial(m + k, r), (k, 0, n)),
    ((-1) ** k * binomial(n + m, n + k) * binomial(m + r, m + k) * binomial(r + n, r + k), (k, -n, n)),
    (k * binomial(m, k) * binomial(r, n - k), (k, 0, min_symbolic(m, n))),
    (binomial(k, r), (k, m, m + n)),
    (abs(k - m), (k, r, r + n)),
    (min_symbolic(k, m) * kronecker_delta(k, r), (k, 0, n)),
    (max_symbolic(k, m) * x**k, (k, -r, n)),
]
