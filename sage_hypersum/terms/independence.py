"""
Whether atoms may be treated as unrelated.

An identity that holds for generic atoms holds for the real ones, as long as no denominator
vanishes. A proof that something does *not* exist needs more: that no algebraic relation, such
as ``sin(a)^2 + cos(a)^2 == 1``, ties the atoms together.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence

from sage.functions.gamma import gamma
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from .._expressions import Expression, is_algebraic, is_call, rational_value
from .._keys import same
from ..algebra.polynomials import Poly
from ..errors import Undecided
from .space import Space
from .term import Term

# Transcendental functions, and those of them that are transcendental at every algebraic point where Sage keeps them.
_LINDEMANN = {"exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arctan"}
_TRANSCENDENTAL = _LINDEMANN | {"gamma"}


def _radicand(atom: Expression) -> Expression:
    if atom.operator() is operator.pow and rational_value(atom.operands()[1]) is not None:
        return atom.operands()[0]
    return atom


def _is_transcendental(atom: Expression) -> bool:
    """Whether ``atom`` is known to be transcendental over the rational functions of its variables."""
    head, operands = atom.operator(), atom.operands()
    if not atom.variables():
        is_value = is_call(atom, *_LINDEMANN) and is_algebraic(operands[0])
        return is_value or any(same(atom, x) for x in (pi, gamma(QQ((1, 3))), gamma(QQ((1, 4)))))
    if head is operator.pow:
        base, exponent = operands
        value = rational_value(base)
        return bool(exponent.variables()) and (base.is_symbol() or (value is not None and abs(value) not in (0, 1)))
    return is_call(atom, *_TRANSCENDENTAL) and all(operands[0].is_polynomial(x) for x in atom.variables())


def are_independent(atoms: Iterable[Expression]) -> bool:
    """A sufficient test: each atom that is not a symbol is transcendental and brings in a variable of its own."""
    others = [radicand for atom in atoms if not (radicand := _radicand(atom)).is_symbol()]
    if not all(map(_is_transcendental, others)) or sum(not atom.variables() for atom in others) > 1:
        return False
    pending = [set(atom.variables()) for atom in others if atom.variables()]
    while pending:
        own = [i for i, names in enumerate(pending) if names.difference(*pending[:i], *pending[i + 1 :])]
        if not own:
            return False
        del pending[own[0]]
    return True


def structure(terms: Sequence[Term]) -> list[Poly]:
    """The polynomials in the terms, but for the constant factors that all of them share."""
    polys, constants = [], []
    for term in terms:
        moving, constant = term.factored().coefficient.partition(term.shift.involves_lattice)
        polys += [*moving.powers, *(step for step, _ in term.risings), *(f for b in term.bases for f in b.powers)]
        constants.append(constant)
    return polys + [factor for constant in constants for factor in (constant / constants[0]).powers]


def require_independent(space: Space, polys: Iterable[Poly], claim: str) -> None:
    atoms = space.atoms_in(polys)
    if not are_independent(atoms):
        listed = ", ".join(repr(atom) for atom in atoms if not atom.is_symbol())
        raise Undecided(f"{claim} if {listed} satisfy no algebraic relation, and that could not be proved")


def require_nonzero(space: Space, factors: Iterable[Poly]) -> None:
    """Refuse to divide by a polynomial that a hidden relation among the atoms might make zero."""
    roots = slice(space.shift.running, space.shift.first_parameter)
    for factor in factors:
        atoms = space.atoms_in([factor])
        if factor.number_of_terms() == 1 or are_independent(atoms) or any(factor.degrees()[roots]):
            continue
        expression = space.polynomial(factor)
        point = {x: QQ((2 * j + 3, 4 * j + 11)) for j, x in enumerate(expression.variables())}
        numbers = ComplexField(400)
        try:
            size = abs(numbers(SR(expression.subs(point)).n(400)))
        except (TypeError, ValueError, ArithmeticError):
            continue  # an unknown function, which is generic
        if size < 1e-100:
            raise Undecided(f"the answer divides by {expression}, which seems to be zero; simplify the constants first")
