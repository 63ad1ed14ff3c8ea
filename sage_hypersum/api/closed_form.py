"""The closed form that users see."""

from __future__ import annotations

from collections.abc import Sequence
from operator import ge, ne
from typing import Any

from sage.functions.other import floor
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from .._types import Expression, Number, Ring
from ..expressions.differentiable import differentiable
from ..expressions.parts import is_call, subexpressions
from ..routes.readings.continuity import at_integers
from .entry import entry_point
from .proof import Proof, Provable


class ClosedForm(Provable):
    r"""
    A proved formula for a sum. Instances come from :func:`closed_form`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: result = closed_form(binomial(n, k)^2, (k, 0, n)); result
        binomial(2*n, n) for n >= 0
        sage: latex(closed_form(binomial(n, k), (k, 0, n)))
        2^{n} \quad \text{for } n \geq 0
        sage: loads(dumps(result)) == result
        True
    """

    _saved = ("variable", "expression", "valid_from", "conditions", "assumed", "source")

    def __init__(
        self,
        *,
        variable: Expression | None,
        expression: Expression,
        valid_from: int,
        conditions: Sequence[Expression],
        source: dict[str, Any],
        assumed: Sequence[Expression] = (),
    ) -> None:
        self._source, self._assumed = source, list(assumed)
        self._variable, self._expression = variable, expression
        self._valid_from, self._conditions = valid_from, list(conditions)

    def _scope(self) -> list[Expression]:
        return ([] if self._variable is None else [self._variable >= self._valid_from]) + self._conditions

    def _repr_(self) -> str:
        scope = ", ".join(map(repr, self._scope()))
        return repr(self._expression) + (f" for {scope}" if scope else "") + self._assuming()

    def _latex_(self) -> str:
        scope = r",\ ".join(map(latex, self._scope()))
        scope = rf" \quad \text{{for }} {scope}" if scope else ""
        return f"{latex(self._expression)}{scope}{self._assuming(True)}"

    def _symbolic_(self, ring: Ring) -> Expression:
        return self._expression

    def _as_term(self) -> Expression:
        """In another sum, a formula that holds only in part gives way to the sum that it stands for."""
        limits = (x for x in self._conditions if x.is_relational() and x.operator() is not ne)
        is_partial = (
            self._valid_from > 0
            or self._assumed
            or any(not (x.operator() is ge and x.lhs().is_symbol() and x.rhs().is_trivial_zero()) for x in limits)
        )
        return self._source["sum"] if is_partial and self._source else self._expression

    def expression(self) -> Expression:
        """
        Return the general formula, with no corrections for small ``n``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: closed_form((-1)^k*binomial(n, k), (k, 0, n)).expression()
            0
        """
        return differentiable(self._expression)

    def valid_from(self) -> Number:
        """
        Return the least integer from which on the formula is the sum.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: closed_form((-1)^k*binomial(n, k), (k, 0, n)).valid_from()
            1
        """
        return ZZ(self._valid_from)

    def conditions(self) -> list[Expression]:
        """
        Return what the formula assumes of the parameters.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: closed_form(x^k, (k, 0, n)).conditions()
            [x != 1]
        """
        return list(self._conditions)

    @entry_point
    def proof(self) -> Proof:
        """
        Return a :class:`Proof` that the formula is the sum.

        Where a real form has an angle such as ``arctan(2)``, it is about the formula in complex powers. Where a formula
        has one case for integers and one for other numbers, it is about the integers.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: closed_form(binomial(n, k)^2, (k, 0, n)).proof().verify()
            True
        """
        has_angle = any(is_call(x, "arctan", "arctan2", "arccos", "arcsin") for x in subexpressions(self._expression))
        formula = (self._source or {}).get("formula", self._expression) if has_angle else self._expression
        value, integers = at_integers(formula)
        return self._proof([1], value, self._valid_from, [floor(x) == x for x in integers])
