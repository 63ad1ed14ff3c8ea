"""Null spaces."""

from itertools import product
from random import Random

import pytest
from sage.all import QQ, matrix, prod

from sage_hypersum.algebra.linear.nullspace import polynomial_null_space
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.shift import make_ring

RING = make_ring(QQ, 2, 1)
SHIFT = OrdinaryShift(RING, 2)
N, K, A = RING.gen(0), RING.gen(1), RING.gens()[-1]


def random_poly(random, variables, degree):
    exponents = [e for e in product(range(degree + 1), repeat=len(variables)) if sum(e) <= degree]
    return RING(sum(random.randint(-5, 5) * prod(x**i for x, i in zip(variables, e)) for e in exponents))


@pytest.mark.parametrize("seed", range(20))
def test_null_spaces(seed):
    random = Random(seed)
    variables = random.choice(([], [N], [N, A]))
    height, inner, width = (random.randint(1, 4 if variables else 14) for _ in range(3))
    left, right = (
        matrix(RING, rows, columns, [random_poly(random, variables, 1) for _ in range(rows * columns)])
        for rows, columns in ((height, inner), (inner, width))
    )
    system = left * right
    basis = polynomial_null_space(SHIFT, system.rows(), width)
    assert len(basis) == width - system.change_ring(RING.fraction_field()).rank()
    assert not basis or (system * matrix(RING, basis).transpose()).is_zero()
