"""
Affine forms with integer coefficients on the lattice of the discrete variables.

A form is a tuple: one slope for each variable, then the constant. In the
variables ``(n, k)``, the form ``2*n - k + 1`` is ``(2, -1, 1)``.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import lcm

from .._types import Number

Form = tuple[int, ...]
Images = Mapping[int, Form]


def constant(rank: int, value: int) -> Form:
    return (0,) * rank + (value,)


def variable(rank: int, index: int, slope: int = 1, offset: int = 0) -> Form:
    return (0,) * index + (slope,) + (0,) * (rank - index - 1) + (offset,)


def integral(row: Sequence[Number]) -> Form:
    """The least positive multiple of a row of Sage rationals that is a form."""
    multiple = lcm(*(int(x.denominator()) for x in row))
    return tuple(int(x * multiple) for x in row)


def add(first: Form, second: Form, multiple: int = 1) -> Form:
    """``first + multiple*second``."""
    return tuple([a + multiple * b for a, b in zip(first, second)])


def scale(form: Form, multiple: int) -> Form:
    return tuple([multiple * a for a in form])


def plus(form: Form, value: int) -> Form:
    return (*form[:-1], form[-1] + value)


def opposite(form: Form) -> Form:
    """The form that is nonnegative exactly where ``form`` is negative."""
    return plus(scale(form, -1), -1)


def is_constant(form: Form) -> bool:
    return not any(form[:-1])


def involves(form: Form, indices: Iterable[int]) -> bool:
    return any(form[i] for i in indices)


def substitute(form: Form, images: Images) -> Form:
    """Replace the variables in ``images``, all at once."""
    result = tuple([0 if i in images else a for i, a in enumerate(form)])
    for i, image in images.items():
        if form[i]:
            result = add(result, image, form[i])
    return result


def value(form: Form, point: Sequence[int]) -> int:
    return sum(a * x for a, x in zip(form, point)) + form[-1]


def point_images(rank: int, values: Mapping[int, int]) -> dict[int, Form]:
    return {i: constant(rank, x) for i, x in values.items()}
