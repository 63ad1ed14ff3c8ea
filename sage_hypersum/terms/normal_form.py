"""
The normal form from which a term is written out.

Solvers return products such as ``4^n*pochhammer(1/2, n)/factorial(n)``. Here Gauss's multiplication
formula is read backwards, giving ``factorial(2*n)/factorial(n)^2``, and the constants in the
lengths are moved into the rational part. The result is finite at as many ``n >= 0`` as possible.
"""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra import forms
from ..algebra.factored import Factored, Poly
from ..algebra.forms import Form
from ..algebra.regime import Regime
from ..algebra.shift import Shift, UnknownZeros
from .similarity import lowest_terms, rising_classes, steps_between
from .term import Term
from .tree import factorial_run, regular_run

# A constant in a length is moved out only this far; the rational part gains a factor for each step.
_NEAR = 64
# Factoring a numerator only makes the answer prettier, and is skipped past these sizes, where it takes 0.1 s.
_FACTORED_TERMS, _FACTORED_DEGREE = 400, 100


def normal_form(term: Term, regime: Regime | None = None) -> Term:
    """With a regime, products that start at an integer parameter become factorials of it."""
    for index in range(term.shift.rank):
        term = _join(_split(term, index), index)
    if regime is not None and regime.parameters:
        term = _lift(term, regime)
    return tidy_numerator(_centre(term))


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


def _in_unit_steps(shift: Shift, step: Poly, index: int, slope: int) -> Term:
    """The rising of length ``slope*v`` as a product of risings of length ``v``."""
    quotient = Term.rising(shift, step, forms.variable(shift.rank, index, slope)).quotient(index)
    result = _centre(Term.with_quotient(shift, quotient, index))
    at_zero = result.at(index, 0)
    assert at_zero is not None
    return result / at_zero


def _split(term: Term, index: int) -> Term:
    """Write the risings in this variable alone with the slope 1, except factorials of falling arguments."""
    shift, term = term.shift, _centre(term)
    for (step, length), power in term.risings.items():
        slope = length[index]
        if length == forms.variable(shift.rank, index, slope) and slope != 1 and abs(slope) <= _NEAR:
            if slope > 0 or step != shift.factorial_step:
                term *= (_in_unit_steps(shift, step, index, slope) / Term.rising(shift, step, length)) ** power
    return term


def _join(term: Term, index: int) -> Term:
    shift = term.shift
    while True:
        for step, multiple, sign in _candidates(term, index):
            parts = _in_unit_steps(shift, step, index, multiple)
            # A factorial may borrow the parts that belong to the factorials of smaller multiples.
            needed = [
                rising
                for rising in parts.risings
                if step != shift.factorial_step or shift.torsion(rising[0]) == multiple
            ]
            if all(term.risings.get(rising, 0) * sign > 0 for rising in needed):
                term *= (Term.rising(shift, step, forms.variable(shift.rank, index, multiple)) / parts) ** sign
                break
        else:
            return term


def _candidates(term: Term, index: int) -> Iterator[tuple[Poly, int, int]]:
    """Steps and multiples of risings that may be made of those in ``term``, the largest first."""
    shift, variable = term.shift, forms.variable(term.shift.rank, index)
    steps = {step: 1 if power > 0 else -1 for (step, f), power in term.risings.items() if f == variable}
    orders = {step: shift.torsion(step) for step in steps}
    for step in sorted(steps, key=lambda step: -(orders[step] or 0)):
        if 1 < (order := orders[step] or 0) <= _NEAR:
            yield shift.factorial_step, order, steps[step]
    for multiple in range(len(steps), 1, -1):
        for step, sign in steps.items():
            joined = shift.from_section(step, shift.running, multiple, 0) if orders[step] is None else None
            for factor in shift.factor(joined).powers if joined is not None else ():
                if not shift.is_fixed(factor, shift.running):
                    yield shift.position(factor, shift.running)[0], multiple, sign


def _lift(term: Term, regime: Regime) -> Term:
    shift, main = term.shift, regime.main
    for (step, length), power in term.risings.items():
        if not shift.involves_lattice(step):
            continue
        try:
            equations = shift.zeros(shift.rename(step, shift.running, main))
        except UnknownZeros:
            continue
        if equations is None or len(equations) > 1 or abs(equations[0][main]) != 1:
            continue
        form = forms.scale(equations[0], equations[0][main])
        low = forms.plus(forms.add(form, forms.variable(shift.rank, main), -1), -1)
        scale = shift.step(step, forms.variable(shift.rank, main)) / shift.step(shift.factorial_step, forms.plus(form, -1))
        if not any(map(shift.involves_lattice, scale.powers)):
            lifted = factorial_run(shift, low, forms.add(low, length), not regime.holds(low))
            term *= (lifted * Term.power(shift, scale, length) / Term.rising(shift, step, length)) ** power
    return term


def reflected(shift: Shift, step: Poly, length: Form) -> Term:
    """A rising that has no zero, written with the opposite length."""
    return regular_run(shift, shift.mirror(step), forms.scale(length, -1), forms.constant(shift.rank, 0))[0]
