"""Sequences that Sage has only at numbers, and those that users define."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from hashlib import sha256
from typing import Any, ClassVar, NamedTuple

from sage.misc.latex import latex, latex_variable_name
from sage.rings.integer_ring import ZZ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Expression, Number
from .common.exact_function import ExactFunction, SmoothFunction
from .rising import _as_integer
from .structure import key_of, leaves_mapped, saveable, text_of


class _IntegerSequence(ExactFunction):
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

    def _sympy_(self, *arguments: Any) -> Any:
        import sympy  # takes half a second to load

        return getattr(sympy, self._sympy_init_())(SR(arguments[0])._sympy_())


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
    """
    ``sum(coefficients[i] * S(n + i)) == rhs`` from ``start`` on. ``values`` has all that this leaves open.

    ``bound`` are the symbols that only held sums, products and integrals have, as their own variables.
    """

    name: str
    variable: Expression
    coefficients: list[Expression]
    rhs: Expression
    start: int
    values: dict[int, Expression]
    bound: tuple[Expression, ...] = ()

    def parts(self) -> list[Expression]:
        return [*self.coefficients, self.rhs, *self.values.values()]

    def parameters(self) -> list[Expression]:
        return sorted({x for part in self.parts() for x in part.variables()} - {self.variable, *self.bound}, key=str)


class OwnSequence(SmoothFunction):
    """
    A user's sequence. Its parameters are further arguments, shown only once something is put in for them.

    Sage tells functions apart by name, so the name ends with a digest of the definition.
    """

    # The values for some arguments. They need the test for zero, so ``routes/equations/own_sequences`` sets this.
    values_for: ClassVar[Callable[[Definition, list[Expression]], Callable[[int], Expression]]]

    def __init__(self, definition: Definition, internal_name: str) -> None:
        self.definition, self._parameters = definition, definition.parameters()
        self._known: dict[Hashable, Callable[[int], Expression]] = {}
        super().__init__(internal_name, nargs=1 + len(self._parameters))

    def __call__(self, index: Any, *arguments: Any, **options: Any) -> Any:
        return super().__call__(index, *(arguments or self._parameters), **options)

    def __repr__(self) -> str:
        return self.definition.name

    def __reduce__(self) -> tuple[Any, ...]:
        return own_sequence, leaves_mapped(self.definition[: None if self.definition.bound else -1], saveable)

    def _eval_(self, index: Any, *arguments: Any) -> Any:
        if (place := _as_integer(index)) is None:
            return None
        given = list(map(SR, arguments))
        # A key takes 2.0 for 2 and a symbol for its stand-in, and Sage rewrites by its assumptions.
        symbols = frozenset(x for part in given for x in part.variables())
        key = key_of(given), repr(given), symbols, repr(assumptions()) if symbols else None
        if key not in self._known:
            self._known[key] = OwnSequence.values_for(self.definition, given)
        return self._known[key](place)

    def _shown(self, arguments: Any) -> list[tuple[Expression, Any]]:
        return [(x, value) for x, value in zip(self._parameters, arguments) if key_of(x) != key_of(SR(value))]

    def _print_(self, index: Any, *arguments: Any) -> str:
        return f"{self.definition.name}({', '.join([str(index), *(f'{x}={y}' for x, y in self._shown(arguments))])})"

    def _print_latex_(self, index: Any, *arguments: Any) -> str:
        parts = [str(latex(index)), *(f"{latex(x)} = {latex(y)}" for x, y in self._shown(arguments))]
        return rf"{latex_variable_name(self.definition.name)}\left({', '.join(parts)}\right)"


# By internal name. Sage keeps every function for ever, and so does this.
OWN_SEQUENCES: dict[str, OwnSequence] = {}


def own_sequence(*fields: Any) -> OwnSequence:
    """Saved files call this, with the fields of a :class:`Definition`."""
    definition = Definition(*fields)
    name = f"{definition.name}_{sha256(text_of(definition).encode()).hexdigest()[:16]}"
    # Two of the user's functions may share a name, and then no text tells them apart.
    while name in OWN_SEQUENCES and key_of(OWN_SEQUENCES[name].definition) != key_of(definition):
        name += "_"
    if name not in OWN_SEQUENCES:
        OWN_SEQUENCES[name] = OwnSequence(definition, name)
    return OWN_SEQUENCES[name]


fibonacci = _Fibonacci()
lucas = _Lucas()
catalan_number = _Catalan()
