"""The q-functions, beside those of Sage."""

import pickle

import mpmath
from direct import direct, substituted
from sage.all import QQ, SR, latex, oo
from sage.combinat.q_analogues import q_binomial, q_factorial, q_int, q_pochhammer

from sage_hypersum import qbinomial, qbracket, qfactorial, qgamma, qpochhammer

n, k, m, q, p, a, b, c, d, x = SR.var("n k m q p a b c d x")
AT = dict(zip("qpabcdx", map(QQ, ["2/3", "3/5", "3/7", "5/11", "9/13", "4/17", "2/5"])))
HALF = QQ((1, 2))


def test_the_functions_agree_with_sage_at_integers():
    value = AT["q"]
    for i in range(6):
        assert qbracket(n, q).subs(n=i, q=value) == q_int(i, value)
        assert qfactorial(n, q).subs(n=i, q=value) == q_factorial(i, value) == qgamma(i + 1, value)
        assert qpochhammer(a, q, n).subs(n=i, q=value, a=5) == q_pochhammer(i, 5, value)
        for j in range(-1, 8):
            assert qbinomial(n, k, q).subs(n=i, k=j, q=value) == q_binomial(i, j, value)
            assert qbinomial(-i, j, value) == direct(qbinomial(n, k, q), {"n": -i, "k": j, "q": value})


def test_numeric_values():
    with mpmath.workdps(60):
        third = mpmath.mpf(1) / 3
        pairs = [
            (qpochhammer(HALF, QQ((1, 3)), oo), mpmath.qp(0.5, third)),
            (qgamma(QQ((5, 2)), QQ((1, 3))), mpmath.qgamma(2.5, third)),
            (qfactorial(HALF, QQ((1, 3))), mpmath.qfac(0.5, third)),
            (qbracket(HALF, QQ((1, 3))), (1 - mpmath.sqrt(third)) / (1 - third)),
            (qbinomial(2, HALF, QQ((1, 3))), mpmath.qfac(2, third) / mpmath.qfac(0.5, third) / mpmath.qfac(1.5, third)),
        ]
        for ours, theirs in pairs:
            assert abs(mpmath.mpf(str(ours.n(190))) - theirs) < 1e-50


def test_the_functions_pickle_and_typeset():
    expression = qpochhammer(a, q, n) * qbinomial(n, k, q) * qbracket(n, q) * qfactorial(n, q) * qgamma(n, q)
    copy = pickle.loads(pickle.dumps(expression))
    assert repr(copy) == repr(expression) and "qbinomial" not in latex(copy)
    assert substituted(copy, {**AT, "n": 3, "k": 1}) == direct(expression, {**AT, "n": 3, "k": 1})
