"""Expressions in the language of an exported proof, and back."""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping, Sequence
from typing import Any

from sage.functions.gamma import gamma
from sage.functions.log import exp, harmonic_number
from sage.functions.orthogonal_polys import gen_laguerre
from sage.functions.other import factorial, floor
from sage.functions.transcendental import zeta
from sage.misc.misc_c import prod
from sage.symbolic.constants import I, catalan, e, euler_gamma, golden_ratio, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from hypersum_check.sequences import KNOWN
from hypersum_check.syntax import CONSTANTS, Node, is_reserved, parse

from .._types import Expression, Head
from ..errors import Undecided
from ..expressions.keys import same
from ..expressions.parts import as_power, integer_value, is_call, name_of, rational_value
from ..expressions.sequence_calls import rule_of, sequence_at, unused_symbol
from ..facts.isolation import own_symbol
from ..functions.integer_sequences import OwnSequence
from ..functions.q_analogues import qpochhammer
from ..functions.rising import pochhammer
from ..reading.multisums import free_variables, hypergeometric_sum, is_whole

_SIGNS = {
    operator.lt: "<",
    operator.le: "<=",
    operator.eq: "==",
    operator.ne: "!=",
    operator.ge: ">=",
    operator.gt: ">",
}
_RENAMED = {"abs": "abs_symbolic", "min": "min_symbolic", "max": "max_symbolic", "exact_gamma_inc": "gamma_inc"}
_CONSTANTS = {"I": I, "pi": pi, "euler_gamma": euler_gamma, "catalan": catalan}
_HEADS = {
    head.name(): head
    for head in (gamma(SR.symbol()).operator(), exp, floor, zeta, pochhammer, qpochhammer, gen_laguerre)
} | {"harmonic_number": harmonic_number}
# The names of the symbols that sums and products bind.
_Bound = Mapping[Expression, str]


def _identifier(name: str) -> str:
    """Another letter than a Latin one is spelled by its number, and so is a ``u`` that would pass for such a one."""
    name = re.sub(r"[^A-Za-z0-9_]|u(?=[0-9a-f]{4})", lambda x: "u" + x[0].encode("utf-16-be").hex("u", 2), name)
    return name + "_" if name.rstrip("_") in CONSTANTS else name


def _wrapped(text: str) -> str:
    return text if re.fullmatch(r"\w+", text) or _is_one_call(text) else f"({text})"


def _is_one_call(text: str) -> bool:
    depth = 0
    for place, letter in enumerate(text):
        depth += (letter == "(") - (letter == ")")
        if not depth and not (letter.isalnum() or letter == "_"):
            return place == len(text) - 1
    return False


def _with_pochhammers(factors: list[Expression], integers: set[Expression]) -> list[Expression]:
    """Sage turns ``rising_factorial(-n, k)`` into a quotient of two poles of gamma."""

    def slopes(x: Expression) -> list[Expression]:
        return [x.diff(y) for y in x.variables()]

    powers = [as_power(x) for x in factors]
    calls = {i: x.operands()[0] for i, (x, _) in enumerate(powers) if is_call(x, "gamma")}
    calls = {i: x for i, x in calls.items() if set(x.variables()) <= integers and is_whole(x)}
    for i, start in calls.items():
        others = [j for j in calls if powers[i][1] * powers[j][1] < 0]
        if others and all(x <= 0 for x in (*slopes(start), start.subs(dict.fromkeys(start.variables(), 0)))):
            j = min(others, key=lambda j: int(sum(map(abs, slopes(calls[j] - start)))))
            sign = 1 if powers[j][1] > 0 else -1
            rest = [x ** (power + sign * ((place == i) - (place == j))) for place, (x, power) in enumerate(powers)]
            rest = [x for x in rest if not same(x, SR.one())]
            return [pochhammer(start, calls[j] - start) ** sign, *_with_pochhammers(rest, integers)]
    return factors


class Speller:
    """It collects the ``sequences`` that the formulas need. The first of the ``integers`` is the main variable."""

    def __init__(self, integers: Sequence[Expression], q: Expression | None) -> None:
        self.q = q
        self.sequences: dict[str, dict[str, Any]] = {}
        self._integers, self._heads, self._symbols = integers, dict[str, Head](_HEADS), dict[str, Expression]()

    def text(self, expression: Expression, bound: _Bound | None = None) -> str:
        bound, head, parts = bound or {}, expression.operator(), expression.operands()
        if expression.is_symbol():
            if expression not in bound:
                self._symbols.setdefault(_identifier(str(expression)), expression)
            return bound.get(expression) or _identifier(str(expression))
        if head is None:
            return self._constant(expression)
        if head is add_vararg:
            return " + ".join(self.text(x, bound) for x in parts).replace("+ -", "- ")
        if head is mul_vararg or (head is operator.pow and (integer_value(parts[1]) or 0) < 0):
            return self._product(
                _with_pochhammers(parts, {*self._integers, *bound}) if head is mul_vararg else [expression], bound
            )
        if head is operator.pow or is_call(expression, "principal_power"):
            return "^".join(_wrapped(self.text(x, bound)) for x in parts)
        if head in _SIGNS:
            return f" {_SIGNS[head]} ".join(self.text(x, bound) for x in parts)
        if head is tuple:
            return f"({', '.join(self.text(x, bound) for x in parts) or '0'})"
        return self._call(expression, bound)

    def _constant(self, expression: Expression) -> str:
        if (number := rational_value(expression)) is not None:
            return str(number)
        if expression.is_positive_infinity() or expression.is_negative_infinity():
            return "oo" if expression.is_positive_infinity() else "-oo"
        if expression.is_numeric() and None not in (
            parts := [rational_value(x) for x in (expression.real(), expression.imag())]
        ):
            return f"{parts[0]} + {parts[1]}*I".replace("+ -", "- ")
        texts = {**_CONSTANTS, "exp(1)": e, "(1 + sqrt(5))/2": golden_ratio}
        if (text := next((text for text, x in texts.items() if same(SR(x), expression)), None)) is None:
            raise Undecided(f"the format of a proof has no way to write {expression}")
        return text

    def _product(self, factors: list[Expression], bound: _Bound) -> str:
        sign, above, below = "", list[str](), list[str]()
        for factor in factors:
            if (number := rational_value(factor)) is not None:
                sign = "-" * (number < 0)
                above[:0] = [str(abs(number.numerator()))] * (abs(number.numerator()) != 1)
                below[:0] = [str(number.denominator())] * (number.denominator() != 1)
            elif factor.operator() is operator.pow and (power := integer_value(factor.operands()[1]) or 0) < 0:
                below.append(_wrapped(self.text(factor.operands()[0], bound)) + f"^{-power}" * (power < -1))
            else:
                text = self.text(factor, bound)
                above.append(text if factor.operator() is operator.pow else _wrapped(text))
        bottom = "*".join(below)
        return sign + ("*".join(above) or "1") + (f"/({bottom})" if below[1:] else f"/{bottom}" if below else "")

    def _binder(self, kind: str, parts: list[Expression], bound: _Bound) -> str:
        (term, index, *ends), name = parts, _identifier(str(parts[1]))
        taken = {self.text(x, bound) for x in free_variables(term) if not same(x, index)}
        while name in taken:
            name += "_"
        low, high = (self.text(x, bound) for x in ends)
        return f"{kind}({self.text(term, {**bound, index: name})}, ({name}, {low}, {high}))"

    def _call(self, call: Expression, bound: _Bound) -> str:
        head, parts = call.operator(), call.operands()
        if not hasattr(head, "name"):
            raise Undecided(f"the format of a proof has no way to write {call}")
        if is_call(call, "sum", "product"):
            return self._binder(name_of(head).capitalize(), parts, bound)
        if is_call(call, "hypergeometric"):
            index = unused_symbol("j", [call])
            term, ends = hypergeometric_sum(
                parts[0].operands(), parts[1].operands(), parts[2], index, next(iter(self._integers), None)
            )
            return self._binder("Sum", [term, *ends], bound)
        if is_call(call, "cases"):
            return f"cases{self.text(parts[0], bound)}"
        name = self._defined(call) if isinstance(head, OwnSequence) else self._known(call)
        self._heads.setdefault(name, head)
        texts = [
            self.text(x, bound)
            for x in (parts[:1] if name == "harmonic_number" and same(parts[1], SR.one()) else parts)
        ]
        while name in ("min_symbolic", "max_symbolic") and texts[2:]:
            texts[:2] = [f"{name}({texts[0]}, {texts[1]})"]
        return f"{name}({', '.join(texts) or '0'})"

    def _known(self, call: Expression) -> str:
        """A user's function keeps no name that the format gives a meaning, and no two functions share one."""
        name = name_of(head := call.operator())
        if is_call(call, name):
            name = "gamma_inc" if name == "gamma" and call.nops() == 2 else _RENAMED.get(name, name)
            if name in KNOWN or is_reserved(name):
                return name
        return next((text for text, x in self._heads.items() if x == head), None) or self._unused(name)

    def _unused(self, name: str) -> str:
        name = _identifier(name)
        while name in self._heads or name in KNOWN or is_reserved(name):
            name += "_"
        return name

    def _defined(self, call: Expression) -> str:
        head = call.operator()
        if (name := next((name for name, x in self._heads.items() if x is head), None)) is not None:
            return name
        name, parameters = self._unused(head.definition.name), head.definition.parameters()
        self._heads[name], m = head, head.definition.variable
        rule, local = rule_of(head(m, *parameters)), {x: _identifier(str(x)) for x in (m, *parameters)}
        equation = rule.equation.with_order()
        local[equation.variable], start = local[m], int(equation.start)
        values = {}
        for j in range(rule.first, start + equation.order):
            try:
                values[j] = self.text(rule.at(SR(j)), local)
            except (ArithmeticError, ValueError):
                values[j] = "1/0"
        early = "".join(f"({local[m]} == {j}, {values[j]}), " for j in range(rule.first, start))
        self.sequences[name] = {
            "variable": local[m],
            "parameters": [local[x] for x in parameters],
            "coefficients": [self.text(x, local) for x in equation.coefficients],
            "rhs": self.text(equation.rhs, local),
            "start": start,
            "values": [values[start + j] for j in range(equation.order)],
            "below": f"cases({early}(1, 1/0))" if early else "1/0",
        }
        return name

    def symbol(self, name: str) -> Expression:
        if name.startswith("@"):
            return SR(self.q) ** self.symbol(name[1:])
        return self._symbols[name] if name in self._symbols else own_symbol(name)

    def expression(self, text: str) -> Expression:
        """For the formulas of steps, which have no sums and no cases."""
        return self._of_node(parse(text))

    def _of_node(self, node: Node) -> Expression:
        if node.head == "number":
            return SR(node.value)
        if node.head == "symbol":
            return SR(_CONSTANTS[node.value]) if node.value in _CONSTANTS else self.symbol(str(node.value))
        parts = list(map(self._of_node, node.parts))
        if node.head in ("+", "*"):
            return parts[0].add(*parts[1:]) if node.head == "+" else prod(parts)
        if node.head in ("^", "/"):
            return parts[0] ** (parts[1] if parts[1:] else -1)
        if node.head == "gamma" and is_whole(parts[0]):
            return factorial(parts[0] - 1)
        return sequence_at(self._heads[node.head], *parts)
