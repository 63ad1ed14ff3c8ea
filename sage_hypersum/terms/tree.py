"""
A summand as it was typed.

The values of ``binomial(a, b)`` at integers are not those of one quotient of factorials:
they depend on the signs of ``a``, ``b`` and ``a - b``. So the input is kept as a small tree.
It becomes terms either formally, here, or cell by cell in :mod:`.cells`.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from .._limits import check_limit
from ..algebra import forms
from ..algebra.factored import Factored
from ..algebra.forms import Form
from ..algebra.messages import Message, Source
from ..algebra.shift import Shift
from ..errors import NotHypergeometric, UndefinedSum
from .similarity import collect
from .term import Term, step_of_class


@dataclass
class Leaf:
    """A term that is finite everywhere, or zero if there is none."""

    terms: list[Term]


@dataclass
class Run:
    """The product of the factorial's step over ``low <= t < high``. It is zero or infinite if it passes ``-1``."""

    low: Form
    high: Form
    source: Source | None


@dataclass
class When:
    """
    ``node`` where ``form >= 0``, and elsewhere ``otherwise``.

    Formally it is ``node``, unless the user has typed the case split, as ``source``.
    """

    form: Form
    node: Node
    otherwise: Node = field(default_factory=lambda: Leaf([]))
    source: Source | None = None


@dataclass
class Missing:
    """A sequence below its first index."""

    source: Source


@dataclass
class Inverse:
    node: Node
    source: Source | None


@dataclass
class Product:
    """Factors with positive exponents."""

    factors: list[tuple[Node, int]]


@dataclass
class Addition:
    addends: list[Node]


Node = Leaf | Run | When | Missing | Inverse | Product | Addition


def product(*nodes: Node) -> Node:
    return Product([(node, 1) for node in nodes])


def run(shift: Shift, factors: Factored, low: Form, high: Form, source: Source | None = None) -> Node:
    """The product of a rational function of the running index over ``low <= t < high``."""
    regular, singular = regular_run(shift, factors, low, high)
    nodes: list[tuple[Node, int]] = [(Leaf([regular]), 1)]
    for position, power in singular:
        node = Run(forms.plus(low, position), forms.plus(high, position), source)
        nodes.append((node if power > 0 else Inverse(node, source), abs(power)))
    return Product(nodes) if singular else nodes[0][0]


def regular_run(shift: Shift, factors: Factored, low: Form, high: Form) -> tuple[Term, list[tuple[int, int]]]:
    """The part of :func:`run` that has no zero, and the positions and exponents of the factorial steps left out."""
    running, result, singular, rest = shift.running, Term(shift), [], factors
    for factor, power in factors.powers.items():
        if not shift.involves(factor, running):
            continue
        step, position = factor, 0
        if not shift.is_fixed(factor, running):
            origin, position = shift.position(factor, running)
            step, offset = step_of_class(shift, origin)
            position -= offset
        rest /= shift.move_factor(step, running, position) ** power
        if step == shift.factorial_step:
            singular.append((position, power))
        else:
            ends = [Term.rising(shift, step, forms.plus(end, position)) for end in (high, low)]
            result *= (ends[0] / ends[1]) ** power
    return result * Term.power(shift, rest, forms.add(high, low, -1)), singular


def factorial_run(shift: Shift, low: Form, high: Form, negative: bool) -> Term:
    """A :class:`Run` whose ends are both nonnegative, or both negative."""
    if not negative:
        return Term.factorial(shift, high) / Term.factorial(shift, low)
    mirrored = factorial_run(shift, forms.opposite(high), forms.opposite(low), negative=False)
    return mirrored * regular_run(shift, shift.reflection, low, high)[0]


def multiply(first: list[Term], second: list[Term]) -> list[Term]:
    return collect([a * b for a in first for b in second])


def raise_to(terms: list[Term], exponent: int) -> list[Term]:
    if len(terms) <= 1:
        return [term**exponent for term in terms]
    check_limit("degree", exponent, "the exponent of a sum")
    result = terms
    for _ in range(exponent - 1):
        result = multiply(result, terms)
    return result


def only_term(terms: list[Term], source: Source | None) -> Term:
    if any(term.generators for term in terms):
        raise NotHypergeometric(
            Message("the denominator {} has a sequence, which may stand only above the bar", source)
        )
    if len(terms) > 1:
        raise NotHypergeometric(
            Message("the denominator {} is a sum of terms whose ratio is not a rational function", source)
        )
    return terms[0]


def formal_terms(shift: Shift, node: Node) -> list[Term]:
    """The dissimilar terms that ``node`` is for generic values of the variables."""
    if isinstance(node, Leaf):
        return node.terms
    if isinstance(node, Missing):
        raise UndefinedSum(Message("{} has no value", node.source))
    if isinstance(node, Addition):
        return collect([term for addend in node.addends for term in formal_terms(shift, addend)])
    if isinstance(node, When):
        if node.source is not None and not forms.is_constant(node.form):
            raise NotHypergeometric(Message("{} is a case split, which only a definite sum may have", node.source))
        return formal_terms(shift, node.otherwise if forms.is_constant(node.form) and node.form[-1] < 0 else node.node)
    if isinstance(node, Product):
        result = [Term(shift)]
        for factor, exponent in node.factors:
            result = multiply(result, raise_to(formal_terms(shift, factor), exponent))
        return result
    if isinstance(node, Inverse):
        if isinstance(node.node, Run):
            return _formal_run(shift, Run(node.node.high, node.node.low, node.source))
        terms = formal_terms(shift, node.node)
        if not terms:
            raise UndefinedSum(Message("the denominator {} is zero at every point", node.source))
        return [only_term(terms, node.source) ** -1]
    return _formal_run(shift, node)


def _formal_run(shift: Shift, node: Run) -> list[Term]:
    low, high = node.low, node.high
    if forms.is_constant(low) and forms.is_constant(high) and (low[-1] < 0) != (high[-1] < 0):
        if high[-1] < 0:
            raise UndefinedSum(Message("{} has a pole at every point", node.source))
        return []
    # The simpler end tells on which side of the zero the run was meant to lie, as in pochhammer(-n, k).
    end = min(low, high, key=lambda form: sum(map(bool, form[:-1])))
    negative = end[-1] < 0 if forms.is_constant(end) else all(slope <= 0 for slope in end[:-1])
    return [factorial_run(shift, low, high, negative)]
