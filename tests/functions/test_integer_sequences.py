"""The symbolic functions are exact at every kind of integer."""

import numpy
import pytest
from sage.all import QQ, SR, ZZ, function

from sage_hypersum import pochhammer, qbinomial, qbracket, qfactorial, qgamma, qpochhammer, recurrent_sequence
from sage_hypersum.sequences import binomial, catalan_number, fibonacci, lucas

n, x = SR.var("n x")
S = function("S")
CALLS = [
    (fibonacci, [100]),
    (lucas, [-99]),
    (catalan_number, [50]),
    (pochhammer, [5, -4]),
    (binomial, [120, 60]),
    (qpochhammer, [5, 3, -2]),
    (qbinomial, [-2, 3, 3]),
    (qbracket, [-4, 3]),
    (qfactorial, [20, 3]),
    (qgamma, [20, 3]),
    (recurrent_sequence((n + 3) * S(n + 1) == x * S(n), S(n), initial={0: 1}), [30, 7]),
]


@pytest.mark.parametrize("kind", [int, numpy.int64, numpy.int8])
@pytest.mark.parametrize(("head", "arguments"), CALLS, ids=str)
def test_other_integers_give_what_those_of_sage_give(head, arguments, kind):
    value, symbols = head(*map(kind, arguments)), SR.var("z", len(arguments))
    expected = QQ(head(*map(ZZ, arguments)))
    assert SR(value).is_exact() and QQ(value) == expected
    assert QQ(head(*symbols).subs(dict(zip(symbols, map(kind, arguments))))) == expected
