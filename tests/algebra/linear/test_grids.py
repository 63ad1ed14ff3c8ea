"""The proof that a vector is a null vector, on products that vanish on part of the grid or modulo some primes."""

import pytest
from sage.all import QQ, prod

from sage_hypersum.algebra.linear.grids import is_null_vector
from sage_hypersum.algebra.linear.modular_arrays import PackedMatrix, small_primes

x, y = QQ["x, y"].gens()
PRIMES = [prime for prime, _ in zip(small_primes(8), range(5))]


@pytest.mark.parametrize("error", [0, prod(x - j for j in range(5)), x * y * (y - 1) * (y - 2), prod(PRIMES) * x])
def test_only_a_null_vector_passes(error):
    first, second = x**2 + 3 * y, x * y - 7
    rows, vector = [[first, second], [x * first, x * second]], [second + error, -first]
    tables = [PackedMatrix.of_multivariate(table, [0, 1]) for table in (rows, [vector])]
    degrees = [3 + max(entry.degree(v) for entry in vector) for v in (x, y)]
    assert is_null_vector(tables[0], tables[1:], degrees) == (error == 0)
