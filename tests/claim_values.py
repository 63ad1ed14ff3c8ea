"""The truth of an exported claim by direct summation, with no code of the checker or of the package."""

import ast
import operator
from itertools import product

import mpmath as mp

_OPERATORS = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
}
_POLE = mp.inf


def _is_zero(x):
    return abs(x) < mp.mpf(10) ** -50


def _whole(x):
    return int(mp.nint(mp.re(x))) if _is_zero(x - mp.nint(mp.re(x))) else None


def _floor(x):
    return mp.floor(x) if _whole(x) is None else mp.mpf(_whole(x))


def _running(factor, length):
    value = mp.fprod(map(factor, range(min(length, 0), max(length, 0))))
    return value if length >= 0 else _POLE if _is_zero(value) else 1 / value


def _gamma(x):
    return _POLE if _whole(x) is not None and _whole(x) <= 0 else mp.gamma(x)


def _pochhammer(a, m):
    return _gamma(a + m) / _gamma(a) if _whole(m) is None else _running(lambda i: a + i, _whole(m))


def _binomial(a, b):
    if _whole(b) is None:
        return _gamma(a + 1) / _gamma(b + 1) / _gamma(a - b + 1)
    return _pochhammer(a - b + 1, b) / mp.factorial(b) if b > -0.5 else mp.mpf(0)


def _qpochhammer(a, q, m):
    return _running(lambda i: 1 - a * q**i, _whole(m))


def _harmonic(x, s=1):
    if _whole(x) is None:
        return mp.harmonic(x) if s == 1 else mp.zeta(s) - mp.zeta(s, x + 1)
    return mp.fsum(mp.mpf(i) ** -s for i in range(1, _whole(x) + 1))


_FUNCTIONS = {
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x + 1),
    "pochhammer": _pochhammer,
    "binomial": _binomial,
    "qpochhammer": _qpochhammer,
    "qbinomial": lambda a, b, q: _qpochhammer(q ** (a - b + 1), q, b) / _qpochhammer(q, q, b) if b >= 0 else 0,
    "catalan_number": lambda a: _binomial(2 * a, a) / (a + 1) if a >= 0 else 0,
    "harmonic_number": _harmonic,
    "psi": lambda *xs: mp.psi(*(0, *xs)[-2:]) if mp.isfinite(_gamma(xs[-1])) else _POLE,
    "fibonacci": mp.fibonacci,
    "lucas": lambda a: mp.fibonacci(a + 1) + mp.fibonacci(a - 1),
    "legendre_P": mp.legendre,
    "floor": _floor,
    "ceil": lambda x: -_floor(-x),
    "kronecker_delta": lambda a, b: int(_is_zero(a - b)),
    "generic": lambda q: True,
    **{"abs_symbolic": abs, "min_symbolic": min, "max_symbolic": max},
    **{name: getattr(mp, name) for name in ("sqrt", "exp", "log", "sin", "cos")},
}


def _finite(x):
    if not mp.isfinite(x):
        raise ZeroDivisionError
    return x


def _inverse(node, point):
    """That of a pole is 0, factor by factor."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _inverse(node.left, point) * _inverse(node.right, point)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow) and isinstance(node.right, ast.Constant):
        return _inverse(node.left, point) ** node.right.value
    if _is_zero(x := _value(node, point, may_be_pole=True)):
        raise ZeroDivisionError
    return 1 / x


def _call(name, arguments, point):
    if name == "cases":
        return next(_value(x.elts[1], point) for x in arguments if _value(x.elts[0], point))
    if name != "Sum":
        return _FUNCTIONS[name](*(_value(x, point) for x in arguments))
    index, low, high = arguments[1].elts
    places = range(-int(_floor(-_value(low, point))), int(_floor(_value(high, point))) + 1)
    # Not a generator: on Sage 9.5, PARI must not run inside fsum.
    return mp.fsum([_value(arguments[0], {**point, index.id: mp.mpf(j)}) for j in places])


def _value(node, point, may_be_pole=False):
    if isinstance(node, ast.Constant):
        return mp.mpf(node.value)
    if isinstance(node, ast.Name):
        return {"I": mp.j, "pi": +mp.pi, "euler_gamma": +mp.euler}.get(node.id) or point[node.id]
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand, point)
    if isinstance(node, ast.Call):
        value = mp.mpmathify(_call(node.func.id, node.args, point))
        return value if may_be_pole else _finite(value)
    if isinstance(node, ast.Compare):
        gap = _value(node.left, point) - _value(node.comparators[0], point)
        if isinstance(node.ops[0], (ast.Eq, ast.NotEq)):
            return _is_zero(gap) == isinstance(node.ops[0], ast.Eq)
        return _OPERATORS[type(node.ops[0])](0 if _is_zero(gap) else gap, 0)
    if isinstance(node.op, ast.Div):
        return _value(node.left, point) * _inverse(node.right, point)
    if isinstance(node.op, ast.Pow):
        power = _value(node.right, point)
        power = power if _whole(power) is None else _whole(power)
        return (
            _inverse(node.left, point) ** -power
            if isinstance(power, int) and power < 0
            else _value(node.left, point) ** power
        )
    return _OPERATORS[type(node.op)](_value(node.left, point), _value(node.right, point))


def value(text, point):
    return _value(ast.parse(text.replace("^", "**").strip(), mode="eval").body, point)


class _Generic(dict):
    """Any other symbol gets a number with no relation to the rest."""

    def __init__(self, claim):
        texts = [claim["lhs"], claim["rhs"], *claim["conditions"]]
        trees = (ast.parse(x.replace("^", "**").strip()) for x in texts)
        names = sorted({x.id for tree in trees for x in ast.walk(tree) if isinstance(x, ast.Name)})
        super().__init__({name: mp.exp(mp.sqrt(j + 2) / 7) / 3 for j, name in enumerate(names)})


def _differ(claim, point):
    left, right = value(claim["lhs"], point), value(claim["rhs"], point)
    return abs(left - right) > mp.mpf(10) ** -40 * (1 + abs(left))


def _symbols(text):
    tree = ast.parse(text.replace("^", "**").strip())
    heads = {x.func.id for x in ast.walk(tree) if isinstance(x, ast.Call)}
    return {x.id for x in ast.walk(tree) if isinstance(x, ast.Name)} - heads


def _may_hold(condition, point):
    """Where a condition has no value, the sides are compared all the same."""
    try:
        return value(condition, point)
    except ZeroDivisionError:
        return True


def counterexample(claim, places=range(-3, 9)):
    """Integers in the domain at which the sides differ or have no value, for generic parameters."""
    integers = claim["integers"]
    conditions = [x for x in claim["conditions"] if _symbols(x) <= set(integers)]
    with mp.workdps(120):
        generic = _Generic(claim)
        for name, _, image in (x.partition(" == ") for x in claim["conditions"] if x not in conditions):
            generic |= {name: value(image, generic)} if name in generic and name not in integers else {}
        for numbers in product(places, repeat=len(integers)):
            point = {**generic, **dict(zip(integers, map(mp.mpf, numbers)))}
            try:
                if all(_may_hold(x, point) for x in conditions) and _differ(claim, point):
                    return numbers
            except ZeroDivisionError:
                return numbers
    return None


def is_true(document, places=range(-3, 9)):
    """Whether what the document says holds, as far as direct summation shows."""
    claim = document["claim"]
    if claim["is_true"]:
        return all(counterexample(x, places) is None for x in (claim, *claim["also"]))
    with mp.workdps(120):
        point = {name: value(text, {}) for name, text in document["steps"][0]["point"].items()}
        return all(value(x, point) for x in claim["conditions"]) and _differ(claim, point)
