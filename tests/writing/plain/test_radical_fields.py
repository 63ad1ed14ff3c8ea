"""Radicals and their fields, against floating point."""

import pytest
from sage.all import QQ, SR, I, cos, exp, pi, sqrt, tan

from sage_hypersum.writing.plain.radical_fields import NoNormalForm, RadicalField, with_reduced_roots


@pytest.mark.parametrize(
    ("base", "exponent", "text"),
    [("1/16", "1/8", "1/2*sqrt(2)"), ("729", "5/12", "9*sqrt(3)"), ("12", "1/4", "12^(1/4)")],
)
def test_a_root_has_the_least_degree(base, exponent, text):
    assert repr(with_reduced_roots(SR(QQ(base)) ** QQ(exponent))) == text


@pytest.mark.parametrize(
    "constant",
    [
        sqrt(3 + 2 * sqrt(2)) / (1 + sqrt(6) * sqrt(3)),
        sqrt(1 - sqrt(2)) + (1 - sqrt(2)) ** QQ((1, 3)),
        exp(2 * pi * I / 7) ** 3 / (tan(pi / 7) + I),
        (cos(pi / 9) + SR(2) ** QQ((1, 3))) ** -2,
    ],
    ids=str,
)
def test_what_is_written_is_the_constant(constant):
    field = RadicalField([constant])
    value = field.value(constant)
    assert abs((field.written(value.real) + I * field.written(value.imaginary) - constant).n(200)) < 1e-45


def test_a_large_field_is_refused():
    with pytest.raises(NoNormalForm):
        RadicalField([sum(sqrt(p) for p in (2, 3, 5, 7, 11, 13))])
