"""Turning what a user passes into an exact Sage expression."""

from __future__ import annotations

from typing import Any

from sage.functions.gamma import gamma
from sage.functions.log import harmonic_number
from sage.functions.other import binomial
from sage.symbolic.ring import SR

from .._types import Expression
from ..errors import InvalidInput
from ..expressions.parts import integer_value
from ..functions.integer_sequences import OWN_SEQUENCES, catalan_number, fibonacci, lucas
from ..functions.rising import pochhammer


def from_sympy(value: Any) -> Expression:
    """SymPy converts all but its sums and products, and the functions that Sage would rewrite wrongly."""
    import sympy  # already loaded, since ``value`` is one of its objects

    if isinstance(value, (sympy.Sum, sympy.Product)):
        result = from_sympy(value.function)
        for limits in value.limits:
            held = result.sum if isinstance(value, sympy.Sum) else result.prod
            result = held(*map(from_sympy, limits), hold=True)
        return result
    if isinstance(value, (sympy.rf, sympy.ff, sympy.binomial)):
        top, length = map(from_sympy, value.args)
        if isinstance(value, sympy.binomial) and (integer_value((top - length).expand()) or 0) >= 0:
            return SR(binomial(top, length))
        result = SR(pochhammer(top if isinstance(value, sympy.rf) else top - length + 1, length))
        return result / gamma(length + 1) if isinstance(value, sympy.binomial) else result
    named = {
        "fibonacci": fibonacci,
        "lucas": lucas,
        "catalan": catalan_number,
        "harmonic": harmonic_number,
        **OWN_SEQUENCES,
    }
    if isinstance(value, sympy.Function) and (name := type(value).__name__) in named:
        if name == "fibonacci" and len(value.args) > 1:
            raise InvalidInput(f"{value} is a Fibonacci polynomial; define it with recurrent_sequence")
        return SR(named[name](*map(from_sympy, value.args)))
    parts = value.atoms(sympy.Sum, sympy.Product, sympy.rf, sympy.ff, sympy.binomial)
    parts |= {part for part in value.atoms(sympy.Function) if type(part).__name__ in named}
    names = {part: sympy.Symbol(f"_held{j}") for j, part in enumerate(sorted(parts, key=str))}
    converted = SR(value.xreplace(names))
    return converted.subs({SR(name): from_sympy(part) for part, name in names.items() if converted.has(SR(name))})
