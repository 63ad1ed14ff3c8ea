"""Fitting a closed form to values."""

import pytest
from sage.all import QQ

from sage_hypersum import Undecided
from sage_hypersum.algebra.operators import Operator
from sage_hypersum.algebra.ordinary_shift import OrdinaryShift
from sage_hypersum.algebra.regime import Regime
from sage_hypersum.algebra.shift import make_ring
from sage_hypersum.recurrences.guessing import lowered
from sage_hypersum.recurrences.p_recursive import PRecursive
from sage_hypersum.recurrences.relation import Relation
from sage_hypersum.solutions.fitting import closed_forms


def test_a_missing_value_is_not_taken_for_zero():
    shift = OrdinaryShift(make_ring(QQ, 1, 0), 1)
    doubling = Relation.homogeneous(Operator(shift, 0, [shift.ring(-2), shift.ring(1)]))
    sequence = PRecursive(doubling, Regime(shift, 0), lambda *_: None)
    assert lowered(sequence).relation.order == 1
    with pytest.raises(Undecided, match="no value at 0"):
        next(closed_forms(sequence))
