import pytest

from hypersum_check.errors import Clock, Undefined
from hypersum_check.rationals import Field, Rational
from sage_hypersum.checking.rings import best_ring

FIELD = Field(1, ["q"], "q", best_ring, Clock(float("inf")))
N, POWER, Q = (Rational(FIELD, x) for x in FIELD.gens[:3])
ONE = FIELD.number(1)


def test_an_inverse_has_no_root_below():
    value = FIELD.root(5) * N + FIELD.root(-1)
    assert (value * value**-1).lowest().as_number() == 1 and (FIELD.root(2) ** 6).as_number() == 8


def test_a_substitution_moves_the_powers_of_q():
    moved = (N * POWER * (ONE + POWER) ** -1).substituted({0: (-1, 2)})
    assert moved.lowest().key() == ((ONE + ONE + -N) * Q**2 * (POWER + Q**2) ** -1).lowest().key()


def test_a_substitution_into_a_pole_is_undefined():
    with pytest.raises(Undefined):
        ((POWER + -Q) ** -1).substituted({0: (0, 1)})
