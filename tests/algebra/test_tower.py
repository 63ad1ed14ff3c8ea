"""Factoring over algebraic constants."""

from sage.all import QQ

from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.shift import make_ring
from sage_hypersum.algebra.tower import Tower

RING = make_ring(QQ, 2, 1)
SHIFT = OrdinaryShift(RING, 2)
N, K, A = RING.gen(0), RING.gen(1), RING.gens()[-1]


def test_factoring_over_a_root_with_a_parameter():
    tower, root, _ = Tower(SHIFT).adjoin(K**2 - A, 1)
    assert set(tower.factor((K**2 - A) * (K**2 + 2 * K + 1 - 4 * A) * (K**2 - 2), 1)) == {
        K - root,
        K + root,
        K + 1 - 2 * root,
        K + 1 + 2 * root,
        K**2 - 2,
    }
