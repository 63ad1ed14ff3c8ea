"""What the package promises of its names, its errors and the Sage session."""

import inspect
import pickle
import subprocess
import sys

import pytest
import sage.all
from sage.all import (
    SR,
    ZZ,
    I,
    assumptions,
    binomial,
    factorial,
    function,
    latex,
    oo,
    set_random_seed,
    sin,
    sqrt,
)

import sage_hypersum
from sage_hypersum import (
    HypergeometricTerm,
    InvalidInput,
    NoClosedForm,
    NotHypergeometric,
    Undecided,
    closed_form,
    gosper,
    hypersum,
    hypersum_limits,
    petkovsek,
    pochhammer,
    solve_recurrence,
    sum_recurrence,
    zeilberger,
)

n, k, a, b = SR.var("n k a b")
S = function("S")


def test_no_sage_global_is_shadowed():
    assert not set(sage_hypersum.__all__) & set(dir(sage.all))


def test_the_package_can_be_the_first_import():
    program = "import sage_hypersum, sage.all as s; k = s.var('k'); print(sage_hypersum.hypersum(k, (k, 1, 4)))"
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout == "10\n"


@pytest.mark.parametrize("name", sage_hypersum.__all__)
def test_everything_public_has_examples(name):
    item = getattr(sage_hypersum, name)
    if not (inspect.isclass(item) and issubclass(item, Exception)):
        assert "sage: " in item.__doc__
    for member, value in vars(item).items() if inspect.isclass(item) else ():
        assert member.startswith("_") or member in getattr(item, "_fields", ()) or "sage: " in value.__doc__


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: hypersum(k**k, (k, 1, n)), NotHypergeometric, r"k\^k"),
        (lambda: gosper(factorial(k**2), k), NotHypergeometric, r"factorial\(k\^2\)"),
        (lambda: gosper(2 ** (k**2), k), NotHypergeometric, "not linear"),
        (lambda: gosper(sqrt(k), k), NotHypergeometric, r"sqrt\(k\)"),
        (lambda: gosper(sin(k**2), k), NotHypergeometric, r"sin\(k\^2\)"),
        (lambda: gosper(1 / (2**k + 1), k), NotHypergeometric, r"2\^k \+ 1"),
        (lambda: zeilberger(n**k, n, k), NotHypergeometric, r"n\^k"),
        (lambda: hypersum(k, (I, 0, n)), InvalidInput, "imaginary unit"),
        (lambda: hypersum(k, (2 * k, 0, n)), InvalidInput, "must be a symbol"),
        (lambda: hypersum(k), InvalidInput, "needs a range"),
        (lambda: hypersum(k, (k, 0)), InvalidInput, "a range is"),
        (lambda: hypersum(k, (k, 0, n**2)), InvalidInput, "not linear"),
        (lambda: hypersum(k, (k, 0, k)), InvalidInput, "contains k"),
        (lambda: hypersum(k, (k, n / 2, n)), InvalidInput, "floor or ceil"),
        (lambda: hypersum(k, (k, oo, n)), InvalidInput, "cannot run"),
        (lambda: hypersum(k, (k, 0, a + b)), InvalidInput, "n="),
        (lambda: hypersum("k", (k, 0, n)), InvalidInput, "symbolic expression"),
        (lambda: hypersum(k == 1, (k, 0, n)), InvalidInput, "relation"),
        (lambda: sum_recurrence(k, (k, 0, 5)), InvalidInput, "no variable"),
        (lambda: zeilberger(k, k, k), InvalidInput, "used twice"),
        (lambda: petkovsek(S(n + 1) == S(n) + 1, S(n)), InvalidInput, "not homogeneous"),
        (lambda: petkovsek(S(n + 1) == S(n) ** 2, S(n)), InvalidInput, "not linear"),
        (lambda: petkovsek(S(2 * n) == S(n), S(n)), InvalidInput, "plus an integer"),
        (lambda: petkovsek(S(n + 1) == 2**n * S(n), S(n)), NotHypergeometric, "coefficient"),
        (lambda: solve_recurrence(S(n + 1) == S(n), n), InvalidInput, r"like S\(n\)"),
        (lambda: solve_recurrence(S(n + 1) == S(n), S(n), initial={a: 1}), InvalidInput, "integers"),
        (lambda: gosper(1 / (k * (k + 10**9)), k), Undecided, "dispersion"),
        (lambda: gosper(k ** (10**9), k), Undecided, "degree"),
        (lambda: hypersum_limits(size=3), InvalidInput, "no limit"),
    ],
)
def test_errors_name_their_cause(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_session_is_left_as_it_was():
    set_random_seed(5)
    expected = ZZ.random_element(10**30)
    set_random_seed(5)
    before = assumptions()
    hypersum(binomial(n - 2 * k, k), (k, 0, n))
    sum_recurrence((-1) ** k * binomial(n, k) * binomial(4 * k, n), (k, 0, n))
    assert ZZ.random_element(10**30) == expected
    assert assumptions() == before


def test_maxima_is_never_started():
    program = """
import sys
from sage_hypersum import *
from sage.all import SR, binomial, sqrt
n, k, x = SR.var("n k x")
hypersum(binomial(n - k, k) * x**k + sqrt(2)**k, (k, 0, n))
zeilberger(binomial(n, k)**3, n, k).verify()
print("sage.interfaces.maxima_lib" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


def results():
    term = pochhammer(a, k) * binomial(n, k) / factorial(k)
    return [
        closed_form(term * (-1) ** k, (k, 0, n)),
        sum_recurrence(term, (k, 0, n)),
        zeilberger(term, n, k),
        HypergeometricTerm(term, n, k),
    ]


@pytest.mark.parametrize("result", results(), ids=lambda result: type(result).__name__)
def test_results_pickle_without_private_names(result):
    data = pickle.dumps(result)
    copy = pickle.loads(data)
    assert copy == result and repr(copy) == repr(result) and latex(copy) == latex(result)
    assert b"sage_hypersum." not in data


def test_an_error_pickles_with_its_recurrence():
    with pytest.raises(NoClosedForm) as caught:
        closed_form(binomial(n, k) ** 3, (k, 0, n))
    assert pickle.loads(pickle.dumps(caught.value)).recurrence().terms(4) == [1, 2, 10, 56]
