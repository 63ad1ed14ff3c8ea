"""The bound from a prime field, beside the exact one and beside planted solutions."""

from random import Random

import pytest
from sage.all import QQ, matrix, prod

from sage_hypersum.algebra.operators import Operator
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.q_shift import QShift
from sage_hypersum.algebra.shift import make_ring
from sage_hypersum.solutions import local_growth
from sage_hypersum.solutions.abramov import singular_positions
from sage_hypersum.solutions.petkovsek import hypergeometric_solutions

RING = make_ring(QQ, 1, 2)
N, A, Q = RING.gen(0), *RING.gens()[-2:]
STEPS = {"plain": lambda j: N + j, "basic": lambda j: N * Q**j}


def new_shift(kind):
    return OrdinaryShift(RING, 1) if kind == "plain" else QShift(RING, 1, Q)


def long_factor(random):
    return sum((random.randint(1, 9) + random.randint(1, 9) * A) * N**d for d in range(4))


def with_quotients(kind, quotients):
    def moved(pair, j):
        return pair[0].subs({N: STEPS[kind](j)}) / pair[1].subs({N: STEPS[kind](j)})

    table = matrix(RING.fraction_field(), [[prod(moved(x, j) for j in range(i)) for i in range(3)] for x in quotients])
    minors = [(-1) ** i * table.delete_columns([i]).det() for i in range(3)]
    common = prod(minor.denominator() for minor in minors)
    operator = [RING(minor * common) for minor in minors]
    content = operator[0].gcd(operator[1]).gcd(operator[2])
    return [p // content for p in operator]


def long_classes(shift, operator):
    classes = singular_positions(shift, 0, shift.factor(operator[0]), shift.factor(operator[-1]), len(operator) - 1)
    return list(classes), {x: above + below for x, (above, below) in classes.items() if x.degree(N) > 2}


@pytest.mark.parametrize("kind", STEPS)
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_from_a_prime_is_the_exact_one(kind, seed, monkeypatch):
    random, shift, exact = Random(seed), new_shift(kind), local_growth.exact_growth
    factor, one = long_factor(random), RING.one()
    second = [(N + 2, one), (N + 2, factor), (A * factor, one), (A * N + 1, factor**2)][seed]
    operator = Operator(shift, 0, with_quotients(kind, [(factor, N + 3 * A), second]))
    origins, classes = long_classes(shift, operator)
    monkeypatch.delattr(local_growth, "exact_growth")
    assert len(classes) > 1 or seed == 2
    for origin, positions in classes.items():
        found = local_growth.least_growth(operator, origin, positions, origins)
        assert found == exact(operator, origin, positions)


@pytest.mark.parametrize("kind", STEPS)
@pytest.mark.parametrize("share_an_orbit", [False, True])
def test_solutions_with_long_singular_factors_are_found(kind, share_an_orbit):
    random, shift = Random(5), new_shift(kind)
    first = long_factor(random)
    # Half a step is a whole number of steps modulo any prime.
    second = first.subs({N: N + QQ((1, 2)) if kind == "plain" else -N}) if share_an_orbit else long_factor(random)
    quotients = [(first, second), (2 * second, first)]
    found = hypergeometric_solutions(Operator(shift, 0, with_quotients(kind, quotients)))
    fractions = [(*family.term.quotient(0).fraction(RING), family.term.poly) for family in found]
    ratios = [top / bottom * poly.subs({N: STEPS[kind](1)}) / poly for top, bottom, poly in fractions]
    assert len(ratios) == 2 and all(top / bottom in ratios for top, bottom in quotients)
