"""What the sums of one problem share: their ring, their engine, and how large their parameters are taken."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import permutations
from typing import TypeVar

from .._expressions import Expression
from ..algebra import forms
from ..algebra.forms import Form
from ..algebra.polyhedra import Polyhedron
from ..algebra.regime import Regime
from ..errors import HypersumError, Undecided, UndefinedSum
from ..recurrences.presenting import Presenter
from ..telescoping.several import telescope_in
from ..terms.constants import FractionReader, as_rational
from ..terms.space import Space
from ..terms.spaces import with_space
from .engine import Engine, Finder
from .nesting import Nest
from .ranges import Setting

Result = TypeVar("Result")

MAIN = 0


class Context:
    """
    What the sums of one problem share. The discrete variables are the main one, the parameters and the indices.

    The main variable stands for ``n - offset``.
    """

    def __init__(self, space: Space, setting: Setting, offset: Form | None = None, find: Finder = telescope_in) -> None:
        self.space, self.setting, self.offset, self.rank = space, setting, offset, space.rank
        self.parameters = tuple(range(1, 1 + len(setting.parameters)))
        self.engine, self.assumed = Engine(space, find), self._assumed()

    def main_form(self, form: Form) -> Form:
        return forms.add(form, self.offset) if self.offset else form

    def _assumed(self) -> Polyhedron:
        known, reader = [], FractionReader(self.space)
        for fact in self.setting.facts:
            try:
                slopes, rest = reader.rational_form(fact.lhs() - fact.rhs(), fact)
            except HypersumError:
                continue
            if (constant := as_rational(rest)) is not None:
                form = forms.integral([*slopes, constant])
                negated = forms.scale(form, -1)
                options = {"ge": [form], "le": [negated], "eq": [form, negated]}
                options |= {"gt": [forms.plus(form, -1)], "lt": [forms.plus(negated, -1)]}
                known += options.get(fact.operator().__name__, [])
        return Polyhedron(self.rank, known)

    def presenter(self, nest: Nest | None = None) -> Presenter:
        def unevaluated(point: Expression) -> Expression:
            assert nest is not None
            return nest.substitute(self.space.symbols[MAIN], point).held()

        return Presenter(
            self.space, self.assumed, self.offset, nest and unevaluated, self.engine.convergence.conditions
        )

    def regime(self) -> Regime | None:
        """An order of size of the parameters that agrees with the assumptions."""
        facts = self.assumed.substitute({MAIN: self.main_form(forms.variable(self.rank, MAIN))}).inequalities()
        regimes = (Regime(self.space.shift, MAIN, order) for order in permutations(self.parameters))
        return next((r for r in regimes if all(r.holds(f) for f in facts if forms.involves(f, r.parameters))), None)

    def _past(self, inequalities: Sequence[Form]) -> Context | None:
        """The context in which ``n`` is past a multiple of the parameters that satisfies these lower bounds."""
        bounds = [form for form in inequalities if form[MAIN] > 0]
        slopes = [max([0, *(-(form[i] // form[MAIN]) for form in bounds)]) for i in self.parameters]
        offset = (0, *slopes, *[0] * (self.rank - len(slopes)))
        return Context(self.space, self.setting, offset, self.engine.find) if any(slopes) else None

    def analyse(
        self, work: Callable[[Context, Regime], Result], emptiness: Callable[[Result], list[Form] | None]
    ) -> Result:
        """
        Do the work with large parameters, unless the assumptions forbid that or it leaves nothing to sum.

        ``emptiness`` gives the conditions under which a result has nothing, and ``None`` if it has something.
        """
        regime = self.regime()
        if regime is None:
            other = self._past(self.assumed.inequalities())
            if other is None or (regime := other.regime()) is None:
                raise Undecided(
                    "the assumptions allow neither a large parameter nor a large n; substitute a value for it"
                )
            return work(other, regime)
        result = work(self, regime)
        other = self._past([forms.opposite(form) for form in emptiness(result) or ()])
        if other is not None and (regime := other.regime()) is not None:
            with suppress(UndefinedSum):
                if emptiness(second := work(other, regime)) is None:
                    return second
        return result


def in_context(
    setting: Setting, nests: Sequence[Nest], work: Callable[[Context], Result], find: Finder = telescope_in
) -> Result:
    """The work is done again if a constant turns up for which the ring has no room."""
    inputs = [x for nest in nests for x in nest.inputs()]
    return with_space(
        setting.symbols(nests), inputs, lambda space: work(Context(space, setting, None, find)), setting.q
    )
