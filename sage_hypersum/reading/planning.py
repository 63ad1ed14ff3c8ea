"""Choosing the space for an input, ordinary or q, and reading the input in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from .._types import Expression, Item
from ..algebra.forms import Form
from ..algebra.messages import Message
from ..algebra.polyhedra import Polyhedron
from ..errors import HypersumError, InvalidInput, NotHypergeometric
from ..expressions.equation import ORDINARY, BaseChoice
from ..terms.term import Term
from .arguments import as_expression
from .factors import Reader
from .independence import require_independent
from .q_factors import QReader
from .q_space import QSpace, declared_base, possible_bases
from .space import Plan, Replan, Space


def reader_for(space: Space, images: Mapping[int, Form] | None = None, region: Polyhedron | None = None) -> Reader:
    return (QReader if isinstance(space, QSpace) else Reader)(space, images, region)


@contextmanager
def worded_errors(space: Space) -> Iterator[None]:
    """Put the message of an error into the symbols of the user."""
    try:
        yield
    except HypersumError as error:
        if error.args and isinstance(message := error.args[0], Message):
            require_independent(space, message.generic, message.template.partition(":")[0])
            error.args = (space.word(message),)
        raise


def with_space(
    symbols: Sequence[Expression], inputs: Sequence[Expression], read: Callable[[Space], Item], q: BaseChoice = None
) -> Item:
    """
    Call ``read`` with a space that holds the expressions ``inputs``.

    Without ``q``, the base is that of the q-functions in them. If there are none and they are not
    ordinary terms, each symbol that is raised to a varying power is tried.
    """
    if q is ORDINARY:
        return _in_space(symbols, inputs, read, None)
    base = declared_base(symbols, inputs) if q is None else as_expression(q, "the base q")
    try:
        return _in_space(symbols, inputs, read, base)
    except NotHypergeometric as error:
        errors = [error]
    for candidate in possible_bases(symbols, inputs) if base is None else ():
        try:
            return _in_space(symbols, inputs, read, candidate)
        except NotHypergeometric as error:
            errors += [error] if str(candidate) == "q" else []
    raise errors[-1]


def _in_space(
    symbols: Sequence[Expression], inputs: Sequence[Expression], read: Callable[[Space], Item], base: Expression | None
) -> Item:
    parameters = {x for expression in inputs for x in expression.variables()} - set(symbols)
    plan = Plan(capacity=len(parameters))
    while True:
        try:
            with worded_errors(space := Space(symbols, plan) if base is None else QSpace(symbols, plan, base)):
                return read(space)
        except Replan:
            continue


def read_terms(
    symbols: Sequence[Expression], *inputs: Expression, q: BaseChoice = None
) -> tuple[Space, list[list[Term]]]:
    """The formal terms of each input, all in one space."""
    return with_space(symbols, inputs, lambda space: (space, [reader_for(space).terms(x) for x in inputs]), q)


def find_base(symbols: Sequence[Expression], expression: Expression, q: Any) -> Expression:
    """The base of an input that is known to be a q-term."""
    base = declared_base(symbols, [expression]) if q is None else as_expression(q, "the base q")
    base = next(iter(possible_bases(symbols, [expression])), None) if base is None else base
    if base is None:
        raise InvalidInput(f"{expression} does not show its base; name it with q=")
    return base
