"""Direct evaluation of Sage expressions with the conventions of the manual. It shares no code with the package."""

import operator

from sage.all import QQ, SR, ZZ, ComplexField, harmonic_number, matrix, prod
from sage.symbolic.operators import add_vararg, mul_vararg

NUMBERS = ComplexField(500)
POLE = "pole"


class Undefined(ArithmeticError):
    pass


def real_value(x):
    if x.imag():
        raise Undefined(f"{x} is not real")
    return x.real()


def whole(x):
    return x.parent() is QQ and x.denominator() == 1


def signed_product(factor, length):
    if length >= 0:
        return prod((factor(j) for j in range(length)), QQ(1))
    below = prod((factor(j) for j in range(length, 0)), QQ(1))
    return 1 / below if below else POLE


def gamma_value(x):
    if whole(x):
        return QQ(ZZ(x - 1).factorial()) if x > 0 else POLE
    return NUMBERS(x).gamma()


def pochhammer_value(start, length):
    if whole(length):
        return signed_product(lambda j: start + j, int(length))
    return multiply([gamma_value(start + length), power(gamma_value(start), QQ(-1))])


def binomial_value(top, bottom):
    if whole(bottom) and bottom < 0:
        return QQ(0)
    return multiply([pochhammer_value(top - bottom + 1, bottom), power(gamma_value(bottom + 1), QQ(-1))])


def power(base, exponent):
    if base is POLE:
        return POLE if exponent > 0 else QQ(0)
    if not base and exponent.real() < 0:
        raise Undefined
    if not base and exponent.real() > 0:  # the complex field would say NaN
        return QQ(0)
    return base ** ZZ(exponent) if whole(exponent) else NUMBERS(base) ** NUMBERS(exponent)


def multiply(values):
    if not any(value is POLE for value in values):
        return prod(values)
    if any(value is not POLE and not value for value in values):
        raise Undefined
    return POLE


def qpochhammer_value(start, q, length):
    return signed_product(lambda j: 1 - start * q**j, int(ZZ(length)))


def qbinomial_value(top, bottom, q):
    if bottom < 0:
        return QQ(0)
    return qpochhammer_value(power(q, top - bottom + 1), q, bottom) / qpochhammer_value(q, q, bottom)


def qfactorial_value(x, q):
    return multiply([qpochhammer_value(q, q, x), power(1 - q, -x)])


def harmonic_value(x, order):
    if not whole(x):
        return NUMBERS(harmonic_number(x, order).n(500))
    return sum((QQ(j) ** -order for j in range(1, ZZ(x) + 1)), QQ(0))


def fibonacci_value(j):
    """From the powers of a matrix."""
    return (matrix(QQ, [[1, 1], [1, 0]]) ** ZZ(j))[0, 1]


def jacobi_value(j, a, b, x):
    """All the orthogonal polynomials come from explicit sums, not from their recurrences."""
    terms = (
        binomial_value(j + a, j - i) * binomial_value(j + b, QQ(i)) * ((x - 1) / 2) ** i * ((x + 1) / 2) ** ZZ(j - i)
        for i in indices_to(j)
    )
    return sum(terms, QQ(0))


def indices_to(j):
    if j < 0:
        raise Undefined
    return range(ZZ(j) + 1)


def laguerre_value(j, a, x):
    return sum((binomial_value(j + a, j - i) * (-x) ** i / gamma_value(QQ(i + 1)) for i in indices_to(j)), QQ(0))


def halved_sum(j, x, weight):
    """The sum that Hermite's and Gegenbauer's polynomials share."""
    parts = ((i, j - 2 * i) for i in indices_to(j) if 2 * i <= j)
    return sum((-1) ** i * weight(i) * (2 * x) ** ZZ(e) / gamma_value(QQ(i + 1)) / gamma_value(e + 1) for i, e in parts)


def gegenbauer_value(j, a, x):
    return halved_sum(j, x, lambda i: pochhammer_value(a, j - i))


def chebyshev_value(j, x):
    """Of the second kind."""
    return gegenbauer_value(j, QQ(1), x) if j >= 0 else QQ(0) if j == -1 else -chebyshev_value(-j - 2, x)


FUNCTIONS = {
    "fibonacci": fibonacci_value,
    "lucas": lambda j: fibonacci_value(j - 1) + fibonacci_value(j + 1),
    "catalan_number": lambda j: binomial_value(2 * j, j) / (j + 1) if j >= 0 else QQ(0),
    "legendre_P": lambda j, x: jacobi_value(j if j >= 0 else -j - 1, 0, 0, x),
    "chebyshev_T": lambda j, x: (chebyshev_value(j, x) - chebyshev_value(j - 2, x)) / 2,
    "chebyshev_U": chebyshev_value,
    "hermite": lambda j, x: halved_sum(j, x, lambda i: gamma_value(j + 1)),
    "laguerre": lambda j, x: laguerre_value(j, 0, x) if j >= 0 else NUMBERS(x).exp() * laguerre_value(-j - 1, 0, -x),
    "gen_laguerre": laguerre_value,
    "gegenbauer": gegenbauer_value,
    "jacobi_P": jacobi_value,
    "qpochhammer": qpochhammer_value,
    "qbinomial": qbinomial_value,
    "qbracket": lambda x, q: (1 - power(q, x)) / (1 - q),
    "qfactorial": qfactorial_value,
    "qgamma": lambda x, q: qfactorial_value(x - 1, q),
    "binomial": binomial_value,
    "general_binomial": binomial_value,
    "abs": abs,
    "sgn": lambda x: QQ(x.sign()),
    "unit_step": lambda x: QQ(int(x >= 0)),
    "gamma": gamma_value,
    "factorial": lambda x: gamma_value(x + 1),
    "pochhammer": pochhammer_value,
    "floor": lambda x: QQ(real_value(x).floor()),
    "ceil": lambda x: QQ(real_value(x).ceil()),
    "kronecker_delta": lambda x, y: QQ(int(x == y)),
    "harmonic_number": harmonic_value,
    "min": min,
    "max": max,
}


def _value(expression, point):
    head = expression.operator()
    if expression.is_symbol():
        return point[repr(expression)]
    if head is None:
        return QQ(expression) if expression.is_numeric() and expression.pyobject() in QQ else NUMBERS(expression)
    if repr(head) == "product":
        term, index, low, high = expression.operands()
        steps = range(ZZ(_value(low, point)), ZZ(_value(high, point)) + 1)
        return multiply([QQ(1), *(_value(term, {**point, repr(index): QQ(x)}) for x in steps)])
    if repr(head) in ("cases", "open_cases"):
        for test, value in (pair.operands() for pair in expression.operands()[0].operands()):
            if not test.is_relational() or test.operator()(_value(test.lhs() - test.rhs(), point), 0):
                return _value(value, point)
    if repr(head) == "sum":
        term, *bounds = expression.operands()
        return direct_sum(term, [bounds], point)
    values = [_value(operand, point) for operand in expression.operands()]
    if head is add_vararg:
        return POLE if any(value is POLE for value in values) else sum(values)
    if head is mul_vararg:
        return multiply(values)
    if head is operator.pow:
        return power(*values)
    return FUNCTIONS[repr(head)](*values) if repr(head) in FUNCTIONS else head(*map(NUMBERS, values))


def named(point):
    return {str(name): QQ(x) for name, x in point.items()}


def direct(expression, point):
    """The value at ``point``: a rational where it is one, else a complex number of 500 bits."""
    value = _value(SR(expression), named(point))
    if value is POLE:
        raise Undefined
    return value


def direct_sum(term, ranges, point):
    if not ranges:
        return direct(term, point)
    (index, low, high), *inner = ranges
    steps = range(direct(low, point).ceil(), direct(high, point).floor() + 1)
    return sum((direct_sum(term, inner, {**named(point), str(index): x}) for x in steps), QQ(0))


def substituted(expression, point):
    """The value that a user gets from ``subs``."""
    images = {SR.symbol(name): x for name, x in named(point).items()}
    if "jacobi_P" in repr(expression):  # Sage raises if all its arguments become numbers at once
        expression = expression.subs({symbol: x for symbol, x in images.items() if str(symbol) != "x"})
    value = SR(expression).subs(images)
    return QQ(value) if value.is_numeric() and value.pyobject() in QQ else NUMBERS(value.n(500))


def agree(first, second, scale=1):
    if first.parent() is QQ and second.parent() is QQ:
        return first == second
    return abs(first - second) <= 1e-90 * max(scale, 1, abs(first), abs(second))


def value_or_none(term, ranges, point):
    try:
        return direct_sum(term, ranges, point)
    except Undefined:
        return None


def assert_formula(expression, term, ranges, places, at=None, n="n"):
    """``expression`` is the sum at each of the places where the sum exists, and there is such a place."""
    checked = 0
    for place in places:
        point = {**(at or {}), n: place}
        expected = value_or_none(term, ranges, point)
        if expected is not None:
            assert agree(substituted(expression, point), expected), f"{expression} at {point}"
            checked += 1
    assert checked


def assert_recurrence(recurrence, term, ranges, at=None, count=6):
    """The recurrence and its initial values hold for direct sums."""
    n, start = str(recurrence.variable()), recurrence.valid_from()
    sums = [value_or_none(term, ranges, {**(at or {}), n: j}) for j in range(start + count + recurrence.order())]
    for place in range(start, start + count):
        point = {**(at or {}), n: place}
        addends = [substituted(c, point) * sums[place + i] for i, c in enumerate(recurrence.coefficients())]
        assert agree(sum(addends), substituted(recurrence.rhs(), point), max(map(abs, addends))), f"at {point}"
    initial = recurrence.initial_values()
    for place in range(start + recurrence.order()):
        assert (place in initial) == (sums[place] is not None), f"the initial value at {place}"
        assert place not in initial or agree(substituted(initial[place], at or {}), sums[place])
