"""
Random inputs through the public functions, with the gate strict: ``python tests/random_calls.py all 5000``.

The gate is the judge here. It tries each answer at negative, complex and coinciding values, and an outcome says whether
it could compare anything.
"""

import warnings
from contextlib import ExitStack
from functools import partial
from random import Random

import surveys
from sage.all import (
    QQ,
    SR,
    I,
    assuming,
    binomial,
    chebyshev_T,
    cos,
    cosh,
    exp,
    factorial,
    floor,
    function,
    gamma,
    harmonic_number,
    kronecker_delta,
    legendre_P,
    log,
    max_symbolic,
    oo,
    pi,
    prod,
    sin,
    sqrt,
    unit_step,
)

import sage_hypersum as package
from sage_hypersum import HypersumError, pochhammer, qbinomial, qpochhammer
from sage_hypersum.gate import comparisons, far_terms
from sage_hypersum.sequences import fibonacci

n, m, k, j, a, b, x, y, q = SR.var("n m k j a b x y q")
S, T, f = function("S"), function("T"), function("f")
HALF, THIRD = QQ((1, 2)), QQ((1, 3))
ASSUMPTIONS = [
    *[[]] * 9,
    [(m, "integer")],
    [(m, "integer")],
    [(a, "integer")],
    [(m, "odd")],
    [(n, "even")],
    [x < 0],
    [x > 1],
    [(x, "real"), (a, "real")],
    [a > 0],
    [a < 0],
    [(a, "noninteger")],
    [n < 0],
    [n >= -2],
    [m >= n],
    [a == b],
    [x == -1],
]


def base(random):
    simple = [x, x, -x, 2, -1, HALF, -THIRD, x / 4]
    odd = [
        1 / x,
        x**2,
        -(x**2),
        1 - x,
        x * y,
        I,
        I * x,
        sqrt(2),
        sqrt(x),
        -8,
        exp(I * x),
        exp(x),
        (1 + I) / 3,
        x / (x - 1),
    ]
    return SR(random.choice(random.choice([simple, simple, odd])))


def offset(random):
    return random.choice([a, a, b, -a, a + HALF, 2 * a, HALF, THIRD, -HALF, 1, 2, m, I, QQ((5, 4)), -QQ((2, 3))])


def finite_factor(random):
    c, d = random.randint(1, 3), random.randint(-1, 2)
    return random.choice(
        [
            lambda: binomial(n, k),
            lambda: binomial(n, c * k + d),
            lambda: binomial(n + d * k, k),
            lambda: binomial(k, m),
            lambda: binomial(m, n - k),
            lambda: binomial(offset(random), k, hold=True),
            lambda: base(random) ** k,
            lambda: base(random) ** k,
            lambda: base(random) ** (k / c),
            lambda: (-1) ** (c * m * k),
            lambda: k + offset(random),
            lambda: 1 / (c * k + offset(random)),
            lambda: 1 / (offset(random) - k),
            lambda: pochhammer(offset(random), k) / pochhammer(offset(random), k),
            lambda: pochhammer(offset(random), k) / factorial(k),
            lambda: random.choice([sin, cos, cosh])(random.choice([x, 7, pi / 3, pi * m, x + y, pi / 5]) * k + d),
            lambda: harmonic_number(random.choice([k, k + 1, 2 * k, k + m, k / 2, k + a, n - k])),
            lambda: random.choice([fibonacci(k + d), chebyshev_T(k, x), legendre_P(k, x)]),
            lambda: random.choice([abs(k - m), unit_step(k - m), max_symbolic(k, d), kronecker_delta(k, m)]),
            lambda: floor(k / (c + 1)),
            lambda: random.choice([kronecker_delta(a, b), sqrt(a), log(x), gamma(a), sin(a) ** 2 + cos(a) ** 2]),
        ]
    )()


def finite_term(random):
    return prod(finite_factor(random) for _ in range(random.choice([1, 2, 2, 2, 3])))


def finite_range(random):
    return (
        k,
        *random.choice([*[(0, n)] * 6, (1, n), (0, 2 * n), (-n, n), (m, n), (0, m), (-2, 3), (0, floor(y)), (n, 0)]),
    )


def series_term(random):
    c = random.randint(1, 4)
    kernel = random.choice(
        [
            lambda: 1 / factorial(c * k + random.randint(0, 2)),
            lambda: 1 / (factorial(k) * pochhammer(offset(random), k)),
            lambda: 1 / pochhammer(offset(random), k),
            lambda: pochhammer(offset(random), k) / factorial(k),
            lambda: pochhammer(a, k) / (pochhammer(2 * a, k) * factorial(k)),
            lambda: pochhammer(s := offset(random), k) * pochhammer(s + HALF, k) / factorial(2 * k) * 4**k,
            lambda: 1 / (pochhammer(3 * HALF, k) * pochhammer(offset(random), k)),
            lambda: (binomial(2 * k, k) / 4**k) ** random.choice([1, -1, 2]),
            lambda: 1 / ((k + offset(random)) * (c * k + 1)),
            lambda: (k + 1) ** -random.choice([a, 2, 3 * HALF, n]),
            lambda: harmonic_number(k) / (k + 1) ** random.randint(0, 2),
            lambda: binomial(n + k, k),
            lambda: random.choice([fibonacci(k) / 2**k, legendre_P(k, y) / 4**k]),
            SR.one,
        ]
    )()
    extra = random.choice(
        [1, 1, 1, k, 1 / (c * k + 1), 1 / (k + offset(random)), cos(k * y), sin(7 * k), cos(pi * k / 3)]
    )
    return kernel * extra * random.choice([1, base(random), base(random), base(random)]) ** k


def q_term(random):
    choices = [
        qbinomial(n, k, q),
        qpochhammer(random.choice([a, q, -q, a * q**n, q**-n]), q, k) / qpochhammer(random.choice([q, b]), q, k),
        q ** binomial(k, 2),
        base(random) ** k,
        q ** (k / random.randint(1, 3)),
        qbinomial(m, k, q),
    ]
    return prod(random.sample(choices, random.randint(1, 3)))


def plain_term(random):
    shape = random.choice([sqrt, log, f, lambda z: z**a, lambda z: z**pi, lambda z: z**THIRD, lambda z: sin(z**2)])
    start = k + random.choice([0, 1, -2, HALF, -5 * HALF, b])
    return random.choice([shape(start + random.randint(1, 2)) - shape(start), shape(start)]) + random.choice(
        [0, I**k, k]
    )


def equation(random):
    roots = [base(random) * random.choice([1, 1, n + offset(random)]) for _ in range(2)]
    first = S(n + 1) - roots[0] * S(n)
    left = random.choice([first, first.subs({n: n + 1}) - roots[1] * first, S(n + 3) - base(random) * S(n)])
    return left == random.choice([0, 0, 1, n, base(random) ** n, cos(n * y)])


def integrand(random):
    parts = [
        x**n,
        (1 - x) ** n,
        exp(-x),
        x**a,
        1 / (1 + x**2) ** (n + 1),
        sqrt(x - 1),
        exp(-a * x),
        1 / (x + b),
        cos(x),
    ]
    limits = random.choice([(0, 1), (0, 1), (0, oo), (-1, 0), (1, 0), (1, 2), (-oo, oo)])
    return random.choice(parts[:2] + parts[4:5]) * prod(random.sample(parts, random.randint(0, 2))), (x, *limits)


def summed_again(term, bounds):
    return package.closed_form(package.hypersum(term, bounds), (n, 0, j))


def after_recurrence(term, method, *arguments):
    return getattr(package.sum_recurrence(term, (k, 0, n)), method)(*arguments)


def proved(term, bounds, error):
    return package.prove(term.sum(*bounds, hold=True) == package.hypersum(term, bounds) + error)


def certificate(term):
    return package.zeilberger(term, n, k).certificate()


def solved(random):
    values = {place: random.choice([0, 1, 1, a, -2]) for place in range(random.randint(0, 2))}
    return partial(package.solve_recurrence, equation(random), S(n), initial=values or None)


def definite(random):
    return random.choice([package.closed_form, package.hypersum, package.hypersum, package.sum_recurrence])


KINDS = {
    "finite": (6, lambda r: partial(definite(r), finite_term(r), finite_range(r))),
    "series": (
        5,
        lambda r: partial(r.choice([package.closed_form, package.hypersum]), series_term(r), (k, r.randint(0, 1), oo)),
    ),
    "q": (1, lambda r: partial(definite(r), q_term(r), (k, 0, r.choice([n, n, oo])))),
    "plain": (1, lambda r: partial(package.hypersum, plain_term(r), finite_range(r))),
    "double": (
        1,
        lambda r: partial(definite(r), finite_factor(r) * finite_factor(r).subs({k: j, n: k}), (k, 0, n), (j, 0, k)),
    ),
    "again": (1, lambda r: partial(summed_again, finite_term(r), finite_range(r))),
    "gosper": (2, lambda r: partial(r.choice([package.gosper, package.additive_decomposition]), finite_term(r), k)),
    "telescoper": (1, lambda r: partial(certificate, finite_term(r) * binomial(n, k))),
    "solve": (2, solved),
    "prove": (
        1,
        lambda r: partial(proved, finite_term(r), finite_range(r), r.choice([0, 0, kronecker_delta(n, 4), a - b])),
    ),
    "after": (
        2,
        lambda r: partial(
            after_recurrence,
            finite_term(r),
            *r.choice([["asymptotics"], ["generating_function", j], ["differential_equation", j], ["terms", 6]]),
        ),
    ),
    "integral": (1, lambda r: partial(package.integral_recurrence, *integrand(r))),
    "equation": (
        1,
        lambda r: partial(
            package.sum_differential_equation,
            *r.choice([(finite_term(r) * x**k, (k, 0, n)), (series_term(r), (k, 0, oo))]),
            x=x,
        ),
    ),
}


def make(kinds, seed):
    random = Random(seed)
    (kind,) = random.choices(kinds, [KINDS[x][0] for x in kinds])
    while True:
        try:
            call = KINDS[kind][1](random)
        except (ArithmeticError, RuntimeError, TypeError, ValueError):  # Sage refuses to build it
            continue
        return call.func.__name__, call, random.choice(ASSUMPTIONS)


def check(_, call, assumptions):
    compared, differs = [], comparisons.differs
    with ExitStack() as stack, warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", package.HypersumWarning)
        for module in (comparisons, far_terms):
            module.differs = lambda *arguments: compared.append(1) or differs(*arguments)
            stack.callback(setattr, module, "differs", differs)
        for item in assumptions:
            stack.enter_context(assuming(*item) if isinstance(item, tuple) else assuming(item))
        try:
            result = call()
        except HypersumError as error:
            return f"right: {type(error).__name__}"
    if not compared and any("unevaluated" in str(x.message) for x in told):
        return "right: Undecided"
    if not compared and str(result).startswith("sum("):
        return "right: NoClosedForm"
    return "right: an answer that was compared" if compared else "right: an answer without a comparison of values"


FAMILIES = {name: (partial(make, [name]), check) for name in KINDS} | {"all": (partial(make, list(KINDS)), check)}

if __name__ == "__main__":
    surveys.main(FAMILIES, seconds=8)
