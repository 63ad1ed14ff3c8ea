"""Formulas as trees. Nothing in them is ever run."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache, lru_cache

from .errors import Unreadable, check_limit

_TOKEN = re.compile(r"([0-9]+|@?[A-Za-z_][A-Za-z_0-9]*|[<>=!]=|[-+*/^(),<>]|\S)")
RELATIONS = ("<", "<=", "==", "!=", ">=", ">")
CONSTANTS = ("I", "pi", "euler_gamma", "catalan", "oo")
BINDERS = ("Sum", "Product")
# Their values at constants are unknown numbers. Each comes with the point at which it has none.
OPAQUE = {**dict.fromkeys(("sin", "cos", "sinh", "cosh", "erf")), "log": 0, "zeta": 1}
_BASIC = "number symbol tuple cases generic floor gamma pochhammer binomial qpochhammer exp"
# The functions that are short for others, with their arguments a, b and c.
_SHORT = {
    ("factorial", 1): "gamma(a + 1)",
    ("rising_factorial", 2): "pochhammer(a, b)",
    ("falling_factorial", 2): "pochhammer(a - b + 1, b)",
    ("catalan_number", 1): (
        "cases((a >= 0, factorial(2*a)/(factorial(a)*factorial(a + 1))), (floor(a) == a, 0),"
        " (1, binomial(2*a, a)/(a + 1)))"
    ),
    ("qbinomial", 3): "cases((b >= 0, qpochhammer(c^(a - b + 1), c, b)/qpochhammer(c, c, b)), (1, 0))",
    ("qbracket", 2): "(1 - b^a)/(1 - b)",
    ("qfactorial", 2): "qpochhammer(b, b, a)*(1 - b)^(-a)",
    ("qgamma", 2): "qfactorial(a - 1, b)",
    ("harmonic_number", 1): "harmonic_number(a, 1)",
    ("psi", 1): "harmonic_number(a - 1) - euler_gamma + 0*gamma(a)",
    ("psi", 2): (
        "cases((a == 0, psi(b)), (1, (-1)^a*factorial(a)*(harmonic_number(b - 1, a + 1) - zeta(a + 1)) + 0*gamma(b)))"
    ),
    ("laguerre", 2): "gen_laguerre(a, 0, b)",
    ("kronecker_delta", 2): "cases((a == b, 1), (1, 0))",
    ("abs_symbolic", 1): "cases((a >= 0, a), (1, -a))",
    ("min_symbolic", 2): "cases((a <= b, a), (1, b))",
    ("max_symbolic", 2): "cases((a >= b, a), (1, b))",
    ("unit_step", 1): "cases((a >= 0, 1), (1, 0))",
    ("sgn", 1): "cases((a > 0, 1), (a < 0, -1), (1, 0))",
    ("ceil", 1): "-floor(-a)",
    ("sqrt", 1): "a^(1/2)",
}


class Node:
    """
    ``head`` is ``number``, ``symbol``, ``tuple``, ``+``, ``*``, ``^``, ``/`` for an inverse, a relation or a function.

    A sum has one range here, and its ``parts`` are the term, the index and the two bounds.
    """

    __slots__ = ("depth", "head", "indices", "is_polynomial", "parts", "size", "symbols", "value")

    def __init__(self, head: str, *parts: Node, value: int | str = 0) -> None:
        self.head, self.parts, self.value = head, parts, value
        self.depth: int = 1 + max((x.depth for x in parts), default=0)
        self.size: int = 1 + sum(x.size for x in parts)
        check_limit("depth", self.depth)
        check_limit("characters", self.size)
        symbols = [x.symbols for x in parts]
        if head in BINDERS:
            symbols[:2] = [symbols[0] - symbols[1]]
        is_free = head == "symbol" and value not in CONSTANTS
        self.symbols: frozenset[str] = frozenset([str(value)]) if is_free else frozenset().union(*symbols)
        # The number of indices in the longest product of sums that it has when it is multiplied out.
        counts = [x.indices for x in parts] or [0]
        power = int(parts[1].value) if head == "^" and parts[1].head == "number" else None
        self.indices: int = (
            sum(counts) if head == "*" else counts[0] * power if power else max(counts) + (head == "Sum")
        )
        is_arithmetic = head in ("+", "*") or power is not None
        self.is_polynomial: bool = (
            is_free or head == "number" or (is_arithmetic and all(x.is_polynomial for x in parts))
        )

    def has(self, constant: str) -> bool:
        return self.value == constant or any(x.has(constant) for x in self.parts if not x.is_polynomial)

    def substituted(self, images: Mapping[str, Node]) -> Node:
        """For a tree that binds none of the symbols in the images."""
        if self.symbols.isdisjoint(images):
            return self
        if self.head == "symbol":
            return images[str(self.value)]
        return Node(self.head, *(x.substituted(images) for x in self.parts))


def number(value: int) -> Node:
    return Node("number", value=value)


_MINUS = number(-1)


def negated(node: Node) -> Node:
    return Node("*", _MINUS, node)


def infinite_sign(node: Node) -> int:
    """1 for ``oo``, -1 for ``-oo``, and else 0."""
    if node.head == "*" and len(node.parts) == 2 and (factor := node.parts[0]).head == "number" and factor.value == -1:
        return -infinite_sign(node.parts[1])
    return int(node.head == "symbol" and node.value == "oo")


def is_reserved(name: str) -> bool:
    """Whether the language gives a meaning to a function of this name."""
    return name in (*BINDERS, *OPAQUE, *_BASIC.split()) or any(name == short for short, _ in _SHORT)


def _call(name: str, arguments: list[Node]) -> Node:
    if name in BINDERS:
        term, *ranges = arguments
        if not ranges or not all(
            x.head == "tuple" and len(x.parts) == 3 and x.parts[0].head == "symbol" for x in ranges
        ):
            raise Unreadable(f"{name} needs ranges such as (k, 0, n)")
        for bounds in reversed(ranges):
            if not bounds.parts[0].symbols:
                raise Unreadable("a constant is no index")
            term = Node(name, term, *bounds.parts)
        return term
    if name == "cases" and not all(x.head == "tuple" and len(x.parts) == 2 for x in arguments):
        raise Unreadable("cases needs pairs of a condition and a value")
    if (name, len(arguments)) in _SHORT:
        return _short(name, len(arguments)).substituted(dict(zip("abc", arguments)))
    if name in ("number", "symbol", "tuple"):
        raise Unreadable(f"{name} is no function")
    return Node(name, *arguments)


@cache
def _short(name: str, count: int) -> Node:
    return parse(_SHORT[name, count])


@lru_cache(maxsize=1024)
def _leaf(token: str) -> Node:
    return number(_integer(token)) if token.isdigit() else Node("symbol", value=token)


@lru_cache(maxsize=1024)
def _power(base: Node, exponent: Node) -> Node:
    """A long polynomial has few distinct ones."""
    return Node("^", base, exponent)


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens, self.depth = ["", *reversed(_TOKEN.findall(text))], 0

    def took(self, *tokens: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in tokens else None

    def error(self) -> Unreadable:
        return Unreadable(
            f"a formula cannot go on with {self.tokens[-1][:20]!r}" if self.tokens[-1] else "a formula is cut short"
        )

    def relation(self) -> Node:
        left = self.sum()
        return Node(sign, left, self.sum()) if (sign := self.took(*RELATIONS)) else left

    def sum(self) -> Node:
        parts = [self.product()]
        while sign := self.took("+", "-"):
            parts.append(self.product() if sign == "+" else negated(self.product()))
        return Node("+", *parts) if parts[1:] else parts[0]

    def product(self) -> Node:
        parts = [self.signed()]
        while sign := self.took("*", "/"):
            parts.append(self.signed() if sign == "*" else Node("/", self.signed()))
        return Node("*", *parts) if parts[1:] else parts[0]

    def signed(self) -> Node:
        self.depth += 1
        check_limit("depth", self.depth)
        if self.took("-"):
            node = negated(self.signed())
        else:
            node = self.primary()
            node = _power(node, self.signed()) if self.took("^") else node
        self.depth -= 1
        return node

    def arguments(self) -> list[Node]:
        parts = [self.relation()]
        while self.took(","):
            parts.append(self.relation())
        if not self.took(")"):
            raise self.error()
        return parts

    def primary(self) -> Node:
        if self.took("("):
            parts = self.arguments()
            return Node("tuple", *parts) if parts[1:] else parts[0]
        token = self.tokens[-1]
        if not token.isascii() or not (token.isdigit() or token.removeprefix("@").isidentifier()):
            raise self.error()
        self.tokens.pop()
        return _call(token, self.arguments()) if token.isidentifier() and self.took("(") else _leaf(token)


def _integer(digits: str) -> int:
    """In halves, since Python refuses to read a long one."""
    check_limit("digits", len(digits))
    half = len(digits) // 2
    return int(digits) if half < 300 else _integer(digits[:-half]) * 10**half + _integer(digits[-half:])


def parse(text: object) -> Node:
    if not isinstance(text, str):
        raise Unreadable("a formula must be a string")
    return _parsed(text)


@lru_cache(maxsize=32)
def _parsed(text: str) -> Node:
    node = (parser := _Parser(text)).relation()
    if parser.tokens != [""]:
        raise parser.error()
    return node
