"""The checker's values of functions on cells, against direct evaluation."""

from fractions import Fraction
from math import inf

import mpmath as mp
import pytest
from claim_values import value
from documents_by_hand import claim

from hypersum_check.claims import Claim
from hypersum_check.errors import Clock, Undefined
from hypersum_check.regions import Region
from hypersum_check.syntax import parse
from sage_hypersum.checking.rings import best_ring

Q = Fraction(2, 3)


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n, m)",
        "binomial(m - n + 1/2, n + 1)",
        "binomial(n + 20, 2*m + 14)",
        "1/pochhammer(1/3 - n, m - 2)",
        "1/(factorial(n - m)*gamma(2*m)^2)",
        "catalan_number(n - m)",
        "qbinomial(n, m, q)*q^(m*(m - 1)/2 - n*m)",
        "qpochhammer(-q^(2*n + 1), q^2, m)",
        "abs_symbolic(n - 2*m)*min_symbolic(n, m) + kronecker_delta(n, -m)",
        "(-2/3)^(n - m)*0^abs_symbolic(n)",
        "fibonacci(n - m)*lucas(2*n) + harmonic_number(n + m, 2)",
        "legendre_P(n, 3)",
        "cos(pi*(n - m)/3) + sqrt(3)*sin(2*pi*n/3)",
        "Sum(k*binomial(n, k), (k, -1/2, 7/2))",
    ],
)
def test_the_term_of_a_cell_has_the_value_at_its_points(text):
    read = Claim(claim(text, "0*q", (), "nm", q="q"), best_ring, Clock(inf))
    field, count = read.field, 0
    for cell, terms in read.reader.cells(parse(text), read.scope({}), Region(field.rank)):
        box = [(*(sign * (i == j) for j in range(field.rank)), 4) for i in (0, 1) for sign in (1, -1)]
        for point in cell.where(*box).points([0, 1]):
            numbers = {"n": point[0][-1], "m": point[1][-1], "q": Q}
            with mp.workdps(60):
                at = {name: mp.mpf(x.numerator) / x.denominator for name, x in numbers.items()}
                names = {f"x{field.q}": at["q"], **{f"x{i}": mp.sqrt(p) for p, i in field.roots.items()}}
                found = sum(value(y.rational.key(), names) for x in terms for y in x.substituted(point))
                assert abs(found - value(text, at)) < 1e-40, numbers
            count += 1
    assert count == 81


@pytest.mark.parametrize(
    "text", ["factorial(n - 1)*0", "(n^2 - 9)/(n - 3)", "1/binomial(3, n)", "0^(2 - n)", "psi(-n)"]
)
def test_a_pole_is_not_cancelled(text):
    read = Claim(claim(text, "0"), best_ring, Clock(inf))
    with pytest.raises(Undefined):
        read.goal().pieces(read.domain)
