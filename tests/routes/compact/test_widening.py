"""Examples 5.5 and 5.9 of Sprenger's thesis, against their terms added up."""

import warnings
from itertools import product

from sage.all import SR, binomial, factorial, floor, hermite

from sage_hypersum import hypersum

n, m, i, j, x = SR.var("n m i j x")


def test_the_product_of_two_hermite_polynomials_has_no_warning():
    term = binomial(m, i) * binomial(n, i) * 2**i * factorial(i) * hermite(m + n - 2 * i, x)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        value = hypersum(term, (i, 0, n))
    for a, b in ((0, 0), (2, 2), (2, 3), (3, 6)):
        assert (value.subs(n=a, m=b) - sum(term.subs(n=a, m=b, i=c) for c in range(a + 1))).expand().is_trivial_zero()


def test_four_residue_classes_are_one_formula():
    term = binomial(i + j, i) ** 2 * binomial(m + n - 2 * i - 2 * j, n - 2 * i)
    value = hypersum(term, (i, 0, floor(n / 2)), (j, 0, floor(m / 2)))
    assert repr(value).count("factorial") == 6 and len(repr(value)) < 200
    for a, b in product((0, 1, 4, 7), (0, 1, 6, 9)):
        terms = (term.subs(n=a, m=b, i=c, j=d) for c in range(a // 2 + 1) for d in range(b // 2 + 1))
        assert value.subs(n=a, m=b) == sum(terms)
