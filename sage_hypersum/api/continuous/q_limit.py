"""From a q-term to the ordinary term that it is an analogue of."""

from __future__ import annotations

from typing import Any

from ..._types import Expression
from ...analysis.limits.q_limits import limit_at_one
from ...errors import InvalidInput
from ...expressions.keys import distinct
from ...expressions.parts import is_call, subexpressions
from ...gate.exit import first_right
from ...gate.of_sums import as_typed
from ...gate.of_terms import limit_claim
from ...reading.arguments import as_expression, as_symbol
from ..entry import entry_point


def _base_symbol(term: Expression) -> Expression | None:
    names = ("qbinomial", "qbracket", "qfactorial", "qgamma", "qpochhammer")
    bases = (y.operands()[1 if is_call(y, "qpochhammer") else -1] for y in subexpressions(term) if is_call(y, *names))
    symbols = distinct(symbol for base in bases for symbol in base.variables())
    named = [y for y in term.variables() if str(y) == "q"]
    if len(found := symbols if len(symbols) == 1 else named or list(term.variables())) > 1:
        raise InvalidInput(f"{term} does not show its base; name it with q=")
    return found[0] if found else None


@entry_point
def q_limit(expression: Any, q: Any = None) -> Expression:
    """
    Return the limit of a q-term, or of a finite sum of such terms, as the symbol ``q`` tends to 1 from below.

    The other symbols are generic. A term that is unbounded there is an :class:`UndefinedSum`.

    EXAMPLES::

        sage: n, k, a, q = var("n k a q")
        sage: q_limit(qbinomial(n, k, q)*qpochhammer(q^a, q, k)/(1 - q)^k)
        binomial(n, k)*pochhammer(a, k)
        sage: q_limit(qpochhammer(a, q, k)*(1 - q^n)/(1 - q^2))
        1/2*(-a + 1)^k*n
    """
    term = as_expression(expression)
    base = _base_symbol(term) if q is None else as_symbol(q, "the base q")
    if base is None:
        return term
    return first_right([limit_at_one(term, base)], lambda y: [limit_claim(as_typed(expression, term), base, y)])
