"""The algebraic tools against Sage's own slower ones and against enumeration."""

from itertools import product
from random import Random

import pytest
from sage.all import QQ, ZZ, matrix, prod

from sage_hypersum.algebra.factored import Factored
from sage_hypersum.algebra.linear.interpolation import interpolated_candidates
from sage_hypersum.algebra.linear.lifting import lifted_candidates
from sage_hypersum.algebra.linear.nullspace import polynomial_null_space
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.polyhedra import Polyhedron
from sage_hypersum.algebra.polynomials import compose, divide_out
from sage_hypersum.algebra.shift import make_ring
from sage_hypersum.algebra.tower import Tower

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


@pytest.mark.parametrize("seed", range(10))
def test_large_polynomials(seed):
    random = Random(seed)
    linear = [random_poly(random, [N, K, A], 1) + 7 * N for _ in range(9)]
    poly = prod(linear) * linear[0] * (N**2 + K * A + 1)
    factored = Factored.of(poly)
    assert factored.expand(RING) == poly
    assert sorted(factored.powers.values()) == sorted(e for _, e in poly.factor())
    for image in (2 * N - 3, K + 1):
        assert compose(poly, 0, image) == poly.subs({N: image})
    quotient, counts = divide_out(poly, {linear[0]: 5, N + 1000: 1})
    assert counts == {linear[0]: 2, N + 1000: 0} and quotient * linear[0] ** 2 == poly


@pytest.mark.parametrize("seed", range(30))
def test_lattice_points(seed):
    random = Random(seed)
    box = [(1, 0, 5), (-1, 0, 5), (0, 1, 5), (0, -1, 5)]
    forms = box + [tuple(random.randint(-4, 4) for _ in range(3)) for _ in range(3)]
    expected = [p for p in product(range(-5, 6), repeat=2) if all(a * p[0] + b * p[1] + c >= 0 for a, b, c in forms)]
    region = Polyhedron(2, forms)
    assert sorted((point[0], point[1]) for point in region.points([0, 1])) == expected
    assert not (expected and region.is_empty())


def test_factoring_over_a_root_with_a_parameter():
    tower, root, _ = Tower(SHIFT).adjoin(K**2 - A, 1)
    assert set(tower.factor((K**2 - A) * (K**2 + 2 * K + 1 - 4 * A) * (K**2 - 2), 1)) == {
        K - root,
        K + root,
        K + 1 - 2 * root,
        K + 1 + 2 * root,
        K**2 - 2,
    }


@pytest.mark.parametrize(("size", "degree", "bits"), [(1, 3, 4), (8, 40, 200), (70, 1, 3)])
def test_lifting_finds_a_planted_null_vector(size, degree, bits):
    random, line = Random(size), ZZ["x"]

    def poly():
        return line([random.randint(-(2**bits), 2**bits) for _ in range(degree + 1)])

    planted, rows = [poly() for _ in range(size)], [[poly() for _ in range(size)] for _ in range(size)]
    # The factor x makes the expansion start at another point.
    last = line.gen() * poly()
    rows = [[last * entry for entry in row] + [-sum(a * b for a, b in zip(row, planted))] for row in rows]
    found = next(lifted_candidates(rows))
    assert all(entry * last == expected * found[-1] for entry, expected in zip(found, planted))


@pytest.mark.parametrize(("names", "size", "degree"), [("x, y", 3, 6), ("x, y, z", 4, 3)])
def test_interpolation_finds_a_planted_null_vector(names, size, degree):
    random, ring = Random(size), QQ[names]

    def poly():
        monomials = ((1 + sum(ring.gens())) ** degree).monomials()
        return sum(random.randint(-(2**40), 2**40) * monomial for monomial in monomials)

    # The smallest entry lacks a variable, and has a factor that lacks the other.
    planted = [(ring.gen(0) + 2) * (ring.gen(0) - 5), *(poly() for _ in range(size - 1))]
    last, rows = poly(), [[poly() / 3 for _ in range(size)] for _ in range(size)]
    rows = [[last * entry for entry in row] + [-sum(a * b for a, b in zip(row, planted))] for row in rows]
    found = next(interpolated_candidates(rows))
    assert found[-1].degree() == degree
    assert all(entry * last == expected * found[-1] for entry, expected in zip(found, planted))


@pytest.mark.parametrize("seed", range(40))
def test_monomials_and_binomials_are_factored_as_sage_does(seed):
    random = Random(seed)
    monomials = [prod(x ** random.choice((0, 0, 1, 2, 3, 4)) for x in (N, K, A)) for _ in range(2)]
    poly = random.choice((1, 4, 8)) * N * monomials[0] + random.choice((0, 1, -1, -1)) * monomials[1]
    found = Factored.of(poly)
    assert found.expand(RING) == poly
    assert sorted(found.powers.values()) == sorted(power for _, power in poly.factor())
