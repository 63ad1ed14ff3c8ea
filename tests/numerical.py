"""Sage expressions and infinite sums in mpmath. It shares no code with the package."""

import operator

import mpmath as mp
from sage.all import QQ, SR, ComplexField, I, oo
from sage.symbolic.operators import add_vararg, mul_vararg

DIGITS = 30
# Extrapolation loses most of the digits that it is given.
_WORKING_DIGITS = 200


def _q_product(a, q, length):
    return (
        mp.qp(a, q)
        if length == mp.inf
        else mp.qp(a, q) / mp.qp(a * q**length, q)
        if length < 0
        else mp.qp(a, q, int(length))
    )


def _by_recurrence(step):
    """An orthogonal polynomial; mpmath's own lose their digits at high degrees."""
    known = {}

    def value(degree, *arguments):
        values = known.setdefault((mp.mp.prec, *arguments), [0, 1])
        while len(values) < degree + 2:
            values.append(step(len(values) - 2, values[-1], values[-2], *arguments))
        return values[int(degree) + 1]

    return value


def _jacobi_step(m, last, before, a, b, x):
    if not m:
        return (a + 1) + (a + b + 2) * (x - 1) / 2
    s = 2 * m + a + b
    top = (s + 1) * ((s + 2) * s * x + a * a - b * b) * last - 2 * (m + a) * (m + b) * (s + 2) * before
    return top / (2 * (m + 1) * (m + a + b + 1) * s)


_laguerre = _by_recurrence(lambda m, u, v, a, x: ((2 * m + 1 + a - x) * u - (m + a) * v) / (m + 1))
_gegenbauer = _by_recurrence(lambda m, u, v, a, x: (2 * (m + a) * x * u - (m + 2 * a - 1) * v) / (m + 1))
_harmonic = _by_recurrence(lambda m, u, _, s: u + mp.mpf(m + 1) ** -s)
_FUNCTIONS = {
    "pochhammer": mp.rf,
    "qpochhammer": _q_product,
    "harmonic_number": lambda m, s: _harmonic(m, s) - 1,
    "fibonacci": mp.fibonacci,
    "lucas": lambda m: mp.fibonacci(m - 1) + mp.fibonacci(m + 1),
    "legendre_P": lambda m, x: _gegenbauer(m, mp.mpf(1) / 2, x),
    "gegenbauer": _gegenbauer,
    "chebyshev_U": lambda m, x: _gegenbauer(m, 1, x),
    "chebyshev_T": lambda m, x: mp.cos(m * mp.acos(x)),
    "hermite": _by_recurrence(lambda m, u, v, x: 2 * x * u - 2 * m * v),
    "laguerre": lambda m, x: _laguerre(m, 0, x),
    "gen_laguerre": _laguerre,
    "jacobi_P": _by_recurrence(_jacobi_step),
    **{name: getattr(mp, name) for name in ["factorial", "gamma", "binomial", "exp", "sin", "cos", "sinh", "cosh"]},
}


def to_mpmath(number):
    value = ComplexField(mp.mp.prec + 20)(number)
    real, imaginary = (mp.mpf(x.str()) for x in value)
    return mp.mpc(real, imaginary) if imaginary else real


def compiled(expression):
    """A function of a dictionary of mpmath numbers, by the names of the symbols."""
    head, name = expression.operator(), repr(expression)
    if expression.is_symbol():
        return lambda point: point[name]
    if head is None:
        constant = mp.inf if expression.is_infinity() else to_mpmath(expression)
        return lambda _: constant
    parts = [compiled(x) for x in expression.operands()]
    if head in (add_vararg, mul_vararg, operator.pow):
        return lambda point: head(*(part(point) for part in parts))
    return lambda point: _FUNCTIONS[repr(head)](*(part(point) for part in parts))


def _extrapolated(partial_sums, first, logarithms):
    """The limit, if the rest is a series in ``1/N`` and ``log(N)``."""
    powers = [(0, 0), *((a, b) for a in range(1, 18) for b in range(logarithms + 1))]
    rows = [[mp.log(first + j) ** b / mp.mpf(first + j) ** a for a, b in powers] for j in range(len(powers))]
    return mp.lu_solve(mp.matrix(rows), mp.matrix(partial_sums[first : first + len(powers)]))[0]


def _one_sided(term, logarithms):
    """Terms are taken in pairs. ``logarithms`` is ``None`` for a series that converges geometrically."""
    sums = [mp.mpf(0)]
    for j in range(3000 if logarithms is None else 300 + 18 * logarithms if logarithms else 110):
        pair = [term(2 * j), term(2 * j + 1)]
        sums.append(sums[-1] + pair[0] + pair[1])
        if j > 8 and max(map(abs, pair)) < mp.mpf(10) ** -(DIGITS + 15):
            return sums[-1]
    assert logarithms is not None, "the series is too slow"
    if logarithms:
        return _extrapolated(sums, 270, logarithms)
    return mp.levin(method="levin", variant="u").update_psum(sums[1:])[0]


def numerical_sum(term, ranges, point, logarithms=None):
    """The iterated sum. ``point`` has exact Sage numbers."""

    def total(function, ranges, values):
        if not ranges:
            return function(values)
        (index, low, high), *inner = ranges

        def at(j):
            return total(function, inner, {**values, repr(index): mp.mpf(j)})

        if low == -oo:
            return _one_sided(at, logarithms) + _one_sided(lambda j: at(-1 - j), logarithms)
        first = int(compiled(SR(low))(values))
        if high == oo:
            return _one_sided(lambda j: at(first + j), logarithms)
        return sum(at(j) for j in range(first, int(compiled(SR(high))(values)) + 1))

    with mp.workdps(60 if logarithms is None else _WORKING_DIGITS):
        return total(compiled(SR(term)), ranges, {str(name): to_mpmath(x) for name, x in point.items()})


def user_value(expression, point):
    """What a user gets from ``subs`` and ``n``."""
    images = {SR.symbol(str(name)): x for name, x in point.items()}
    with mp.workdps(60):
        return to_mpmath(SR(expression).subs(images).n(300))


def assert_near(expression, term, ranges, point, logarithms=None):
    assert "sum(" not in repr(expression) and "hypergeometric(" not in repr(expression)
    found, expected = user_value(expression, point), numerical_sum(term, ranges, point, logarithms)
    with mp.workdps(60):
        gap = abs(found - expected) / max(1, abs(expected))
        assert gap < mp.mpf(10) ** -DIGITS, f"{expression} at {point}: off by {mp.nstr(gap, 3)}"


def points_in_disc(random, radius):
    """A positive, a negative and a complex number. The primes keep them off special values."""
    sizes = [QQ(radius) * random.randint(5, 91) / 101 for _ in range(3)]
    turn = random.choice([3 + 4 * I, -12 + 5 * I, -4 - 3 * I, I, 5 - 12 * I])
    return [sizes[0], -sizes[1], sizes[2] * turn / abs(turn)]
