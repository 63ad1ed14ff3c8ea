"""
Antidifferences of typed terms.

A term such as ``factorial(k/2)`` is hypergeometric only on residue classes. The terms of one period add up to a sum of
ordinary terms in ``j``, where ``k == modulus*j + r``. An antidifference of that is one of the original term at the
start of each period, and partial periods give it elsewhere (Koepf).
"""

from __future__ import annotations

from contextlib import suppress
from itertools import combinations

from sage.symbolic.ring import SR

from ..._types import Expression
from ...errors import NotHypergeometric, NotSummable, Undecided, UndefinedSum
from ...expressions.equation import BaseChoice
from ...facts.knowledge import Facts, assumed_facts
from ...generators.in_sequences import antidifference_in_sequences
from ...reading.independence import require_independent, require_nonzero, require_nonzero_multiple
from ...reading.planning import reader_for, with_space
from ...reading.space import Space
from ...reading.summands import read_classes, vanishes
from ...recurrences.modules import has_harmonic_part
from ...telescoping.decomposition import decompose
from ...telescoping.gosper import antidifference
from ...terms.normal_form import normal_form, tidy_numerator
from ...terms.similarity import collect, constant_factors, rational_shape, shape_polynomials
from ...terms.term import Term
from ...writing.plain.polishing import Style, polished
from ...writing.plain.principal_roots import with_principal_roots
from ...writing.term_sums import write_term, write_unfolded
from ...writing.typed_factors import TypedFactors, evaluable
from ...writing.view import View
from ..finite.plain_telescoping import telescoped


def _write(space: Space, typed: TypedFactors, terms: list[Term]) -> Expression:
    require_nonzero(space, {factor for term in terms for factor in term.coefficient.denominator().powers})
    result = SR.zero()
    for term in terms:
        written = typed.write(term)
        result += write_term(normal_form(term), View(space), None) if written is None else written
    return result


def _folded(space: Space, expression: Expression, classes: list[list[Term]]) -> Expression:
    (k,), modulus = space.symbols, len(classes)
    start = _antidifferences(space, collect([term for terms in classes for term in terms]), expression, None)
    # Koepf's form needs no cases: the sum of the shifts of a rational multiple ``U`` with ``U(k + m) - U(k) == F``.
    require_nonzero(space, {factor for term in start for factor in term.coefficient.denominator().powers})
    whole = antidifference(classes[0][0], 0) if len(classes[0]) == 1 else None
    if whole is not None:
        ratio = tidy_numerator(whole.times(classes[0][0].factored().coefficient ** -1))
        images = space.images([k / modulus])
        multiple = space.polynomial(ratio.poly, images) * space.factored(ratio.coefficient, images)
        multiple *= evaluable(expression, [k, *assumed_facts(expression.variables()).integers()])
        result = sum((multiple.subs({k: k + i}) for i in range(modulus)), SR.zero())
        with suppress(UndefinedSum):
            if vanishes(space, result.subs({k: k + 1}) - result - expression):
                return result
    return write_unfolded(space, 0, start, classes)


def _antidifferences(space: Space, terms: list[Term], F: Expression, typed: TypedFactors | None) -> list[Term]:
    found = [antidifference(term, 0) for term in terms]
    failed = [term for term, result in zip(terms, found) if result is None]
    if failed:
        require_independent(space, shape_polynomials(failed[:1]), "there is no antidifference")
        require_nonzero_multiple(space, constant_factors(failed[:1]))
        if any(rational_shape(a.pure() / b.pure()) for a, b in combinations(failed, 2)):
            raise Undecided(
                f"two addends of {F} have the same shift quotient, but are not defined at the same integers"
            )
        part = _write(space, typed, failed[:1]) if typed and len(terms) > 1 else None
        culprit = f"{F}" if part is None else f"the addend {part}"
        raise NotSummable(f"{culprit} has no hypergeometric antidifference in {space.symbols[0]}")
    return [term for term in found if term is not None]


def _with_sequences(space: Space, expression: Expression, classes: list[list[Term]]) -> Expression:
    terms = collect([term for terms in classes for term in terms])
    found = antidifference_in_sequences(terms, 0) if terms else []
    if found is None and has_harmonic_part(terms, 0):
        raise NotSummable(f"{expression} has no hypergeometric antidifference, and none was found in harmonic numbers")
    if found is None:
        raise Undecided(f"no antidifference of {expression} was found in its sequences")
    require_nonzero(space, {factor for term in found for factor in term.coefficient.denominator().powers})
    return write_unfolded(space, 0, found, classes)


def indefinite_sum(expression: Expression, symbol: Expression, q: BaseChoice) -> Expression:
    def solve(space: Space) -> Expression:
        space.allows_sequences = True
        (modulus,), classes = read_classes(space, [expression])
        if any(term.generators for (terms,) in classes.values() for term in terms):
            return _with_sequences(space, expression, [terms for (terms,) in classes.values()])
        if modulus > 1:
            return _folded(space, expression, [terms for (terms,) in classes.values()])
        typed = TypedFactors(reader_for(space), expression)
        return _write(space, typed, _antidifferences(space, classes[0,][0], expression, typed))

    try:
        found = polished(with_space([symbol], [expression], solve, q), Style([expression], [symbol], Facts()))
        return with_principal_roots(found, [expression], [symbol], Facts())
    except NotHypergeometric as error:
        result, rest = telescoped(expression, symbol)
        if result.is_trivial_zero():
            raise
        with suppress(NotHypergeometric, NotSummable):
            return result + (indefinite_sum(sum((a * b for a, b in rest), SR.zero()), symbol, q) if rest else 0)
        raise error from None


def decomposed(expression: Expression, symbol: Expression, q: BaseChoice) -> tuple[Expression, Expression]:
    def solve(space: Space) -> tuple[Expression, Expression]:
        reader = reader_for(space)
        terms, typed = reader.terms(expression), TypedFactors(reader, expression)
        parts = [decompose(term, 0) for term in terms]
        summable = [part.summable for part in parts if part.summable]
        remainder = [part.remainder for part in parts if part.remainder]
        first, second = (
            with_principal_roots(_write(space, typed, x), [expression], [symbol], Facts())
            for x in (summable, remainder)
        )
        return first, second

    return with_space([symbol], [expression], solve, q)
