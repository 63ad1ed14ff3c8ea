"""One loop for every kind of value."""

from sage.all import GF, QQ, ZZ, catalan_number

from sage_hypersum.terms.unrolling import Unrolled, solved


def test_integers_stay_integers_and_residues_agree():
    for ring in (ZZ, GF(101)):
        values = Unrolled(1, 0, {0: ring(1)}, lambda n, recent, ring=ring: solved([-4 * n - 2, ring(n + 2)], recent))
        assert values.first(30) == [ring(catalan_number(n)) for n in range(30)] and values(29).parent() is ring


def test_a_known_value_bridges_a_singular_point():
    def step(n, recent):
        return solved([-1, QQ(n - 2)], recent, 1) if n != 2 else None

    assert Unrolled(1, 0, {0: QQ(1)}, step).first(5) == [1, -1, 0, None, None]
    assert Unrolled(1, 0, {0: QQ(1), 3: QQ(7)}, step).first(6) == [1, -1, 0, 7, 8, QQ((9, 2))]
