"""The defect without the values of the antidifference that cancel, against direct summation."""

import pytest
from random_sums import judge_in_time, judge_with_parameter, random_sum, random_sum_with_parameter

from sage_hypersum.sums import boundary


@pytest.fixture(autouse=True)
def every_antidifference_is_large(monkeypatch):
    monkeypatch.setattr(boundary, "_LARGE", 0)


@pytest.mark.parametrize("seed", range(12))
def test_random_sums(seed):
    assert judge_in_time(*random_sum(seed)).startswith("right")


@pytest.mark.parametrize("seed", range(3))
def test_random_sums_with_an_integer_parameter(seed):
    assert judge_with_parameter(*random_sum_with_parameter(seed)).startswith("right")
