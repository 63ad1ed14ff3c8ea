"""What the package promises of its names, its errors and the Sage session."""

import gc
import inspect
import subprocess
import sys
from pathlib import Path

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
    oo,
    set_random_seed,
    sin,
    sqrt,
)

import sage_hypersum
from sage_hypersum import (
    InvalidInput,
    NotHypergeometric,
    UndefinedSum,
    gosper,
    hypersum,
    hypersum_limits,
    petkovsek,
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
        (lambda: gosper(k * sage_hypersum.pochhammer(oo, n), k), UndefinedSum, "not a finite number"),
        (lambda: hypersum(k), InvalidInput, "needs a range"),
        (lambda: hypersum(k, (k, 0)), InvalidInput, "a range is"),
        (lambda: hypersum(k, (k, 0, n**2)), InvalidInput, "not linear"),
        (lambda: hypersum(k, (k, 0, k)), InvalidInput, "contains k"),
        (lambda: hypersum(k, (k, n / 2, n)), InvalidInput, "floor or ceil"),
        (lambda: hypersum(k, (k, oo, n)), InvalidInput, "cannot run"),
        (lambda: hypersum("k", (k, 0, n)), InvalidInput, "symbolic expression"),
        (lambda: hypersum(k == 1, (k, 0, n)), InvalidInput, "relation"),
        (lambda: sum_recurrence(k, (k, 0, 5)), InvalidInput, "no variable"),
        (lambda: zeilberger(k, k, k), InvalidInput, "used twice"),
        (lambda: petkovsek(S(n + 1) == S(n) + 1, S(n)), InvalidInput, "not homogeneous"),
        (lambda: petkovsek(S(n + 1) == S(n) ** 2, S(n)), InvalidInput, "not linear"),
        (lambda: petkovsek(S(2 * n) == S(n), S(n)), InvalidInput, "plus an integer"),
        (lambda: petkovsek(S(n + 1) == 2**n * S(n), S(n)), NotHypergeometric, "coefficient"),
        (lambda: solve_recurrence(S(n + 1) == S(n), n), InvalidInput, r"like S\(n\)"),
        (lambda: solve_recurrence(S(n + 1) == S(n), S(n), initial={SR(1) / 2: 1}), InvalidInput, "integers"),
        (lambda: hypersum_limits(width=3), InvalidInput, "no limit"),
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
integral_recurrence(x**n / (1 + x**3), (x, 0, 1)).asymptotics()
sum_recurrence(1 / binomial(n, k), (k, 0, n)).generating_function(x)
print("sage.interfaces.maxima_lib" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "False\n"


def signature_of(function):
    signature = inspect.signature(function)
    parameters = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def public_names():
    for name in sage_hypersum.__all__:
        item = getattr(sage_hypersum, name)
        yield name + (signature_of(item) if inspect.isfunction(item) else "")
        if inspect.isclass(item):
            yield from (f"{name}.{field}" for field in getattr(item, "_fields", ()))
            for member, value in inspect.getmembers(item, inspect.isfunction):
                # Constructors that take only keywords are the package's own.
                is_public = not member.startswith("_") or member == "__init__"
                if (
                    is_public
                    and value.__module__.startswith("sage_hypersum")
                    and "(self, *," not in (signature_of(value) if member == "__init__" else "")
                ):
                    yield f"{name}.{member}{signature_of(value)}"


def test_the_public_names_and_signatures_are_pinned():
    """A release may add names and optional arguments to the list. It may not remove or change any."""
    assert list(public_names()) == Path(__file__).with_name("public_names.txt").read_text().splitlines()


def test_the_thresholds_of_the_garbage_collector_come_back():
    before = gc.get_threshold()
    with pytest.raises(sage_hypersum.NoTelescoper):
        sage_hypersum.zeilberger(1 / (n**2 + k**2), n, k)
    assert gc.get_threshold() == before
