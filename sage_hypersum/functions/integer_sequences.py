"""Sequences that Sage has only at numbers, and those that users define."""

from __future__ import annotations

from collections.abc import Hashable
from hashlib import sha256
from typing import Any, NamedTuple

from sage.misc.latex import latex, latex_variable_name
from sage.rings.integer_ring import ZZ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Number
from .rising import _as_integer


class _IntegerSequence(BuiltinFunction):
    letter: str

    def at(self, index: int) -> Number:
        raise NotImplementedError

    def _eval_(self, index: Any) -> Any:
        return None if (whole := _as_integer(index)) is None else self.at(whole)

    def _evalf_(self, index: Any, parent: Any = None, algorithm: Any = None) -> Any:
        if (value := self._eval_(index)) is None:
            raise ValueError(f"{self.name()} has values at integers only, not at {index}")
        return value if parent is None else parent(value)

    def _print_latex_(self, index: Any) -> str:
        return f"{self.letter}_{{{latex(index)}}}"


def _fibonacci_pair(index: int) -> tuple[Number, Number]:
    """The numbers at ``index`` and after it, by doubling."""
    check_limit("terms", abs(index) // 10, "a tenth of the index of a sequence")
    a, b = ZZ.zero(), ZZ.one()
    for bit in bin(abs(index))[2:]:
        a, b = a * (2 * b - a), a * a + b * b
        a, b = (b, a + b) if bit == "1" else (a, b)
    sign = -1 if index % 2 else 1
    return (a, b) if index >= 0 else (-sign * a, sign * (b - a))


class _Fibonacci(_IntegerSequence):
    """
    The Fibonacci numbers, at all integers.

    EXAMPLES::

        sage: from sage_hypersum.sequences import fibonacci
        sage: n, k = var("n k")
        sage: hypersum(binomial(n, k)*fibonacci(k), (k, 0, n))
        fibonacci(2*n)
        sage: fibonacci(10), fibonacci(-2), latex(fibonacci(n))
        (55, -1, F_{n})
    """

    letter = "F"

    def __init__(self) -> None:
        conversions = {"maxima": "fib", "mathematica": "Fibonacci", "sympy": "fibonacci"}
        super().__init__("fibonacci", nargs=1, conversions=conversions)

    def at(self, index: int) -> Number:
        return _fibonacci_pair(index)[0]


class _Lucas(_IntegerSequence):
    """
    The Lucas numbers 2, 1, 3, 4, ..., at all integers.

    EXAMPLES::

        sage: from sage_hypersum.sequences import lucas
        sage: n, k = var("n k")
        sage: hypersum(lucas(k), (k, 0, n))
        lucas(n + 2) - 1
    """

    letter = "L"

    def __init__(self) -> None:
        super().__init__("lucas", nargs=1, conversions={"mathematica": "LucasL", "sympy": "lucas"})

    def at(self, index: int) -> Number:
        a, b = _fibonacci_pair(index)
        return 2 * b - a


class _Catalan(_IntegerSequence):
    """
    The Catalan numbers, which are 0 at negative integers.

    EXAMPLES::

        sage: from sage_hypersum.sequences import catalan_number
        sage: n, k = var("n k")
        sage: hypersum(catalan_number(k)*catalan_number(n - k), (k, 0, n))
        catalan_number(n + 1)
    """

    letter = "C"

    def __init__(self) -> None:
        super().__init__("catalan_number", nargs=1, conversions={"mathematica": "CatalanNumber", "sympy": "catalan"})

    def at(self, index: int) -> Number:
        check_limit("terms", index // 10, "a tenth of the index of a sequence")
        return ZZ(2 * index).binomial(index) // (index + 1) if index >= 0 else ZZ.zero()


class Definition(NamedTuple):
    """``sum(coefficients[i] * S(n + i)) == rhs`` from ``start`` on. ``values`` has all that this leaves open."""

    name: str
    variable: Expression
    coefficients: list[Expression]
    rhs: Expression
    start: int
    values: dict[int, Expression]

    def parameters(self) -> list[Expression]:
        found = {x for part in (*self.coefficients, self.rhs, *self.values.values()) for x in part.variables()}
        return sorted(found - {self.variable}, key=str)

    def substituted(self, arguments: Any) -> Definition:
        """With values for the parameters, which may contain the variable."""
        variable = SR.symbol("_index")
        images = {self.variable: variable, **dict(zip(self.parameters(), map(SR, arguments)))}
        coefficients, values = [c.subs(images) for c in self.coefficients], self.values.items()
        return Definition(
            self.name, variable, coefficients, self.rhs.subs(images), self.start, {j: x.subs(images) for j, x in values}
        )


class OwnSequence(BuiltinFunction):
    """
    A user's sequence. Its parameters are further arguments, shown only once something is put in for them.

    Sage tells functions apart by name, so the name ends with a digest of the definition.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition, self._parameters = definition, definition.parameters()
        self._known: dict[Hashable, tuple[Definition, dict[int, Expression]]] = {}
        super().__init__(_internal_name(definition), nargs=1 + len(self._parameters))

    def __call__(self, index: Any, *arguments: Any, **options: Any) -> Any:
        return super().__call__(index, *(arguments or self._parameters), **options)

    def __repr__(self) -> str:
        return self.definition.name

    def __reduce__(self) -> tuple[Any, ...]:
        return own_sequence, tuple(self.definition)

    def _eval_(self, index: Any, *arguments: Any) -> Any:
        if (place := _as_integer(index)) is None:
            return None
        # Two symbols may print alike.
        if (key := (repr(arguments), *(hash(SR(x)) for x in arguments))) not in self._known:
            self._known[key] = (special := self.definition.substituted(arguments)), dict(special.values)
        (name, n, (*lower, leading), rhs, start, _), values = self._known[key]
        check_limit("terms", 10 * place, "ten times the index of a sequence")
        for j in range(start, place - len(lower) + 1) if place not in values else ():
            if j + len(lower) not in values:
                value = rhs.subs({n: j}) - sum(c.subs({n: j}) * values[j + i] for i, c in enumerate(lower))
                value /= leading.subs({n: j})
                values[j + len(lower)] = value if value.is_numeric() else value.normalize()
        if place not in values:
            raise ValueError(f"{name} has no value at {place}")
        return values[place]

    def _shown(self, arguments: Any) -> list[tuple[Expression, Any]]:
        return [(x, value) for x, value in zip(self._parameters, arguments) if str(x) != str(value)]

    def _print_(self, index: Any, *arguments: Any) -> str:
        return f"{self.definition.name}({', '.join([str(index), *(f'{x}={y}' for x, y in self._shown(arguments))])})"

    def _print_latex_(self, index: Any, *arguments: Any) -> str:
        parts = [str(latex(index)), *(f"{latex(x)} = {latex(y)}" for x, y in self._shown(arguments))]
        return rf"{latex_variable_name(self.definition.name)}\left({', '.join(parts)}\right)"

    def _sympy_(self, index: Any, *arguments: Any) -> Any:
        import sympy  # takes half a second to load

        return sympy.Function(self.name())(*(SR(x)._sympy_() for x in (index, *arguments)))


def _internal_name(definition: Definition) -> str:
    return f"{definition.name}_{sha256(repr(tuple(definition)).encode()).hexdigest()[:16]}"


# By internal name. Sage keeps every function for ever, and so does this.
OWN_SEQUENCES: dict[str, OwnSequence] = {}


def own_sequence(*fields: Any) -> OwnSequence:
    """Saved files call this, with the fields of a :class:`Definition`."""
    definition = Definition(*fields)
    if (name := _internal_name(definition)) not in OWN_SEQUENCES:
        OWN_SEQUENCES[name] = OwnSequence(definition)
    return OWN_SEQUENCES[name]


fibonacci = _Fibonacci()
lucas = _Lucas()
catalan_number = _Catalan()
