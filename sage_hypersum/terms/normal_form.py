"""
The normal form from which a term is written out.

Solvers return products such as ``4^n*pochhammer(1/2, n)/factorial(n)``. Here Gauss's multiplication
formula is read backwards, giving ``factorial(2*n)/factorial(n)^2``, and the constants in the
lengths are moved into the rational part. The result is finite at as many ``n >= 0`` as possible.

EXAMPLES::

    sage: from sage_hypersum._examples import *; from sage_hypersum.terms.normal_form import normal_form
    sage: shown(normal_form(term(4^n*pochhammer(1/2, n)/factorial(n))))
    binomial(2*n, n)

Source: Koepf, *Hypergeometric Summation* (1998), chapter 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd

from .._types import Poly
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.forms import Form
from ..algebra.regime import Regime
from ..algebra.shift import Shift
from .similarity import lowest_terms, rising_classes, steps_between
from .term import Rising, Term
from .tree import factorial_run, regular_run

# A constant in a length is moved out only this far; the rational part gains a factor for each step.
_NEAR = 64
# Factoring a numerator only makes the answer prettier, and is skipped past these sizes, where it takes 0.1 s.
_FACTORED_TERMS, _FACTORED_DEGREE = 400, 100


def normal_form(term: Term, regime: Regime | None = None) -> Term:
    """With a regime, products that start at an integer parameter become factorials of it."""
    if term.generators:
        return normal_form(term.with_generators(), regime).with_generators(term.generators)
    term = _regroup(term)
    if regime is not None and any(term.shift.involves_lattice(step) for step, _ in term.risings):
        term = _regroup(_lift(term, regime))
    return tidy_numerator(term)


def tidy_numerator(term: Term) -> Term:
    """The term in lowest terms, with its numerator factored if that is cheap."""
    is_small = term.poly.number_of_terms() <= _FACTORED_TERMS and term.poly.degree() <= _FACTORED_DEGREE
    return term.factored() if is_small else lowest_terms(term)


def _centre(term: Term) -> Term:
    """Give near risings of one class the same constant: zero if that is near too."""
    parts, risings = [(term.coefficient, 1)], dict[tuple[Poly, Form], int]()
    for (step, slopes), powers in rising_classes(term).items():
        anchor = None
        for constant in sorted(powers):
            if abs(constant) <= _NEAR:
                anchor = 0
            elif anchor is None or constant - anchor > _NEAR:
                anchor = constant
            parts.append((steps_between(term.shift, step, slopes, anchor, constant), powers[constant]))
            key = (step, (*slopes, anchor))
            risings[key] = risings.get(key, 0) + powers[constant]
    risings = {key: power for key, power in risings.items() if power}
    return Term(term.shift, Factored.product(parts), term.poly, term.bases, risings)


def _regroup(term: Term) -> Term:
    term = _split(_centre(term))
    for direction in {_direction(length)[0]: None for _, length in term.risings if not length[-1]}:
        term = _join(term, direction)
    return _centre(term)


def _products(term: Term) -> list[tuple[Rising, int]]:
    """The risings other than the powers of the base with a quadratic exponent."""
    return [item for item in term.risings.items() if not term.shift.is_fixed(item[0][0], term.shift.running)]


def _direction(length: Form) -> tuple[Form, int]:
    """A length without a constant as a multiple of a form with coprime slopes."""
    multiple = gcd(*length)
    return tuple(a // multiple for a in length), multiple


def _in_unit_steps(shift: Shift, step: Poly, direction: Form, multiple: int) -> Term:
    """The rising of length ``multiple*direction`` as a product of risings of length ``direction``."""
    result = Term(shift)
    for residue in range(multiple):
        part = shift.stretch(step, multiple, residue)
        regular, singular = regular_run(shift, part, forms.constant(shift.rank, 0), direction)
        for position, power in singular:
            low = forms.constant(shift.rank, position)
            regular *= factorial_run(shift, low, forms.plus(direction, position), negative=False) ** power
        result *= regular
    return _centre(result)


def _split(term: Term) -> Term:
    """Write the risings with coprime slopes, and those that have no zero with a rising length if they can."""
    shift = term.shift
    for (step, length), power in _products(term):
        if step != shift.factorial_step and not length[-1] and all(slope <= 0 for slope in length):
            term *= (reflected(shift, step, length) / Term.rising(shift, step, length)) ** power
    for (step, length), power in _products(term := _centre(term)):
        direction, multiple = _direction(length)
        if not length[-1] and 1 < multiple <= _NEAR:
            term *= (_in_unit_steps(shift, step, direction, multiple) / Term.rising(shift, step, length)) ** power
    return term


def _join(term: Term, direction: Form) -> Term:
    shift = term.shift
    while True:
        for step, multiple, sign in _candidates(term, direction):
            parts = _in_unit_steps(shift, step, direction, multiple)
            # A factorial may borrow the parts that belong to the factorials of smaller multiples.
            is_factorial = step == shift.factorial_step
            needed = [rising for rising in parts.risings if not is_factorial or shift.torsion(rising[0]) == multiple]
            if all(term.risings.get(rising, 0) * sign > 0 for rising in needed):
                term *= (Term.rising(shift, step, forms.scale(direction, multiple)) / parts) ** sign
                break
        else:
            return term


def _candidates(term: Term, direction: Form) -> Iterator[tuple[Poly, int, int]]:
    """Steps and multiples of risings that may be made of those in ``term``, the largest first."""
    shift = term.shift
    steps = {step: 1 if power > 0 else -1 for (step, length), power in _products(term) if length == direction}
    orders = {step: shift.torsion(step) for step in steps}
    for step in sorted(steps, key=lambda step: -(orders[step] or 0)):
        if 1 < (order := orders[step] or 0) <= _NEAR:
            yield shift.factorial_step, order, steps[step]
    for multiple in range(len(steps), 1, -1):
        for step, sign in steps.items():
            joined = shift.from_section(step, shift.running, multiple, 0) if orders[step] is None else None
            for factor in shift.factor(joined[0]).powers if joined is not None else ():
                if not shift.is_fixed(factor, shift.running):
                    yield shift.position(factor, shift.running)[0], multiple, sign


def _lift(term: Term, regime: Regime) -> Term:
    shift = term.shift
    for (step, length), power in term.risings.items():
        found = shift.untranslate(step) if shift.involves_lattice(step) else None
        if found is not None:
            moving, factors = found[0].partition(shift.involves_lattice)
            low = found[1]
            lifted, singular = regular_run(shift, factors, low, forms.add(low, length))
            for position, exponent in singular:
                start = forms.plus(low, position)
                lifted *= factorial_run(shift, start, forms.add(start, length), not regime.holds(start)) ** exponent
            for factor, exponent in moving.powers.items():  # powers of q^m, in the q-case
                lifted *= Term.bilinear(shift, forms.variable(shift.rank, shift.gens.index(factor), exponent), length)
            term *= (lifted / Term.rising(shift, step, length)) ** power
    return term


def reflected(shift: Shift, step: Poly, length: Form) -> Term:
    """A rising that has no zero, written with the opposite length."""
    return regular_run(shift, shift.stretch(step, -1, -1), forms.scale(length, -1), forms.constant(shift.rank, 0))[0]
