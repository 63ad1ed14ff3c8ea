"""The Pochhammer symbol, beside Sage's."""

from sage.all import QQ, SR, rising_factorial

from sage_hypersum import pochhammer

n, k, j, a = SR.var("n k j a")


def test_pochhammer_agrees_with_sage():
    for start in (-3, 0, 2, QQ((1, 3))):
        assert [pochhammer(start, k).subs(k=i) for i in range(6)] == [rising_factorial(start, i) for i in range(6)]
    assert abs(pochhammer(QQ((1, 2)), QQ((1, 3))).n() - rising_factorial(0.5, 1 / 3)) < 1e-12
    assert 1 / pochhammer(1, k).subs(k=-2) == 0
