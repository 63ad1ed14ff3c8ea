"""The functions of the package for SymPy, for Maxima and for ``fast_callable``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from operator import neg
from typing import Any

from sage.symbolic.ring import SR

from ..._types import Expression, Head
from ..bound_symbols import is_bound


@cache
def _sympy_class(head: Head) -> Any:
    import sympy  # takes half a second to load
    from sympy.core.function import AppliedUndef

    def in_sage(arguments: Sequence[Any]) -> Expression:
        return SR(head(*(SR(x._sage_()) for x in arguments)))

    def evaluated(cls: Any, *arguments: Any) -> Any:
        if not any(x.is_number for x in arguments) or any(x.has(sympy.Dummy) for x in arguments):
            return None
        if (value := in_sage(arguments)).operator() == head:
            return None
        # It may have become one of Sage's that SymPy lacks too.
        converted, unknown = value._sympy_(), sympy.Tuple(*arguments).atoms(AppliedUndef)
        return converted if converted.atoms(AppliedUndef) <= unknown else None

    def rounded(self: Any, precision: int) -> Any:
        try:
            return SR(in_sage(self.args).n(precision))._sympy_()
        except (TypeError, ValueError):
            return None

    def derivative(self: Any, argindex: int = 1) -> Any:
        return SR(head._derivative_(*(SR(x._sage_()) for x in self.args), diff_param=argindex - 1))._sympy_()

    methods = {"eval": classmethod(evaluated), "_eval_evalf": rounded, "fdiff": derivative}
    return type(sympy.Function)(head.name(), (sympy.Function,), {**methods, "_sage_": lambda x: in_sage(x.args)})


def sympy_call(head: Head, arguments: Sequence[Any]) -> Any:
    """For a function that SymPy lacks. It gets its values and derivatives from Sage."""
    return _sympy_class(head)(*(SR(x)._sympy_() for x in arguments), evaluate=False)


class KnownToMaxima:
    """
    For a function that acts as one of Sage's, so that ``simplify`` and ``==`` take it for that one.

    Sage's ``integrate``, ``limit`` and ``sum`` refuse a second function of one name. They get the function's own.
    """

    maxima_name: str

    def _maxima_init_evaled_(self, *arguments: Any) -> str:
        return f"{self.maxima_name}({', '.join(SR(x)._maxima_init_() for x in arguments)})"


def _free_symbols(expression: Expression) -> Iterator[Expression]:
    return (x for x in expression.variables() if not is_bound(x))


class BySubstitution:
    """As the ``EvaluationMethods`` of a function whose arguments cannot be worked out before it is called."""

    def __reduce_ex__(self: Any, *_: Any) -> tuple[Any, ...]:
        """A saved call would name this class. Its negative is a plain expression."""
        return neg, (-self,)

    def _fast_callable_(self: Any, *arguments: Any) -> Any:
        """Sage passes the call itself, its operands and the builder."""
        builder, symbols = arguments[-1], list(_free_symbols(self))

        def value_at(*values: Any) -> Any:
            value = self.subs(dict(zip(symbols, values)))
            if value.is_numeric():
                return value.pyobject()
            precisions = [x.prec() if hasattr(x, "prec") else 53 for x in values if self.operator()._is_numerical(x)]
            return value.n(min(precisions)) if precisions and not list(_free_symbols(value)) else value

        return builder.call(value_at, *symbols)
