"""Proofs of identities between sums."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.ring import SR

from .._types import Expression, Number
from ..errors import HypersumError, InvalidInput
from ..expressions.keys import distinct, same
from ..expressions.parts import integer_value, substituted
from ..expressions.printing import linear_combination
from ..facts.knowledge import Facts
from ..facts.sampling import holds
from ..gate.comparisons import Comparison, Disproof, Equality, Operand
from ..gate.exit import first_right
from ..gate.of_sums import as_typed
from ..gate.points import Region
from ..proofs.saved_steps import as_fields, from_fields
from ..proofs.statement import Verdict
from ..proofs.steps import Boundary, Cite, Closure, Corner, Induction, Sides, Substitute, Telescope, of_kind
from ..reading.arguments import as_expression, as_symbol
from ..reading.problems.problem import Identity, identity_problem
from ..routes.driver import answer, new_solver
from ..routes.identities.integral_sequences import with_sequences
from ..routes.identities.witnesses import is_witness
from .entry import entry_point
from .gated.assumed_indices import check_index_assumptions
from .result import Result
from .telescoper import zeilberger
from .term_forms import simplify_combinatorial


class Proof(Result):
    r"""
    The proof or disproof of an identity; it is true or false under ``bool``. Instances come from :func:`prove`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: proof = prove(sum(binomial(n, k), k, 0, n, hold=True) == 2^n); proof
        Claim: sum(binomial(n, k), k, 0, n) == 2^n for n >= 0.
        1. The term t = binomial(n, k) satisfies t(n + 1) - 2*t(n) == Delta_k(R_k*t), where R_k = k/(k - n - 1).
        2. With the boundary terms, S(n) = sum(binomial(n, k), k, 0, n) satisfies S(n + 1) - 2*S(n) == 0 for n >= 0.
        3. So the difference D of the two sides satisfies D(n + 1) - 2*D(n) == 0 for n >= 0, where the leading
           coefficient is never zero.
        4. Both sides are 1 at n = 0; 2 at n = 1; 4 at n = 2.
        By induction the claim is true.
        sage: print(latex(proof))
        \begin{array}{l}
        \text{Claim: }{\sum_{k=0}^{n} ...
        \end{array}
        sage: loads(dumps(proof)).verify()
        True
    """

    # With them come the fields of the verdict and of the steps.
    _saved = ("lhs", "rhs", "start", "base", "asked", "facts", "conditions", "assumed", "is_migrated")

    def __init__(self, *, claim: Identity) -> None:
        self._lhs, self._rhs, self._asked, self._start, self._base, *_ = claim
        found = answer(problem := identity_problem(claim))
        self._facts, self._is_migrated, self._has_citations = list(problem.setting.facts.relations), False, True
        self._conditions, self._assumed, self._steps = list(found.conditions), list(found.assumed), list(found.steps)
        self._variable, self._counterexample, self._witness = found.claim

    def _state(self) -> dict[str, Any]:
        verdict = Verdict(self._variable, self._counterexample, self._witness)._asdict()
        return {
            **super()._state(),
            **verdict,
            **as_fields(self._steps),
            **({} if self._has_citations else {"citations": None}),
        }

    def _restore(self, state: dict[str, Any]) -> None:
        super()._restore(state)
        self._variable, self._counterexample, self._witness = (state[name] for name in Verdict._fields)
        self._steps, self._has_citations = from_fields(state), state["citations"] is not None

    def _lasting(self) -> dict[str, Any]:
        return dict(vars(self))

    def _from_format_1(self, state: dict[str, Any]) -> dict[str, Any]:
        added: dict[str, Any] = {
            "asked": state["variable"],
            "change": {},
            "chambers": [],
            "witness": None,
            "is_migrated": True,
        }
        return {**state, **added, "assumed": list(state["facts"])}

    def _from_format_2(self, state: dict[str, Any]) -> dict[str, Any]:
        """It did not record the theorems that it used."""
        return {**state, "citations": None}

    def __bool__(self) -> bool:
        return self._counterexample is None

    def _comparison(self, sides: Sequence[Expression]) -> Comparison:
        """What the verdict says of the sides as they were typed."""
        if not self:
            return Disproof(sides, self._witness or {})
        setting = identity_problem(Identity(self._lhs, self._rhs, self._asked, self._start, self._base)).setting
        integers = [] if self._variable is None else [self._variable, *setting.parameters]
        return Equality([[Operand(sides[0])]], [[Operand(sides[1])]], Region(integers, self.conditions()))

    def _sentences(self, typeset: bool) -> Iterator[str]:
        """With the mathematics between dollar signs."""
        show: Callable[[Expression], str] = (lambda x: str(latex(x))) if typeset else repr
        n = SR.zero() if self._variable is None else self._variable
        equals, times = " = " if typeset else " == ", r" \, " if typeset else "*"

        def applied(name: str, coefficients: Sequence[Expression]) -> str:
            labels = [f"{name}({show(n + i)})" for i in range(len(coefficients))]
            return linear_combination(coefficients, labels, typeset) + equals

        def recurrence(name: str, record: Boundary | Closure) -> str:
            return f"${applied(name, record.coefficients)}{show(record.rhs)}$ for ${show(n >= record.start)}$"

        for theorem, identity in of_kind(self._steps, Cite):
            if identity is None:
                yield f"This uses {theorem}."
            else:
                opening = "So" if theorem is None else f"By {theorem},"
                yield f"{opening} ${show(identity.lhs())}{equals}{show(identity.rhs())}$."
        for (images,) in of_kind(self._steps, Substitute) if self._is_induction() else ():
            changes = ", ".join(f"${show(image)}$ for ${show(symbol)}$" for symbol, image in images.items())
            yield f"By the assumptions, the recurrences are written with {changes}."
        for record in of_kind(self._steps, Telescope) if self else ():
            names = [f"_{{{show(k)}}}" if typeset else f"_{k}" for k, _ in record.ratios]
            deltas = " + ".join(("\\" * typeset + f"Delta{x}(R{x}{times}t)") for x in names) or "0"
            ratios = "".join(f", where $R{x} = {show(r)}$" for x, (_, r) in zip(names, record.ratios))
            equation = applied("t", record.coefficients) + deltas
            yield f"The term $t = {show(record.term)}$ satisfies ${equation}${ratios}."
        for summed in of_kind(self._steps, Boundary) if self else ():
            definition = f"S({show(n)}) = {show(summed.sum)}"
            yield f"With the boundary terms, ${definition}$ satisfies {recurrence('S', summed)}."
        for closure in of_kind(self._steps, Closure):
            yield (
                f"So the difference $D$ of the two sides satisfies {recurrence('D', closure)}, "
                "where the leading coefficient is never zero."
            )
        for change, recurrences, closure, inside in of_kind(self._steps, Induction):
            changes = ", ".join(f"${show(y)}$ for ${show(x)}$" for x, y in change.items() if not same(x, y))
            sums = "".join(f"$S({show(n)}) = {show(x.sum)}$ satisfies {recurrence('S', x)}, and " for x in recurrences)
            basis = ", if it is in the cases that follow" * (len(closure.coefficients) > 1)
            opening = f"With {changes}" if changes else "As it stands"
            zero = "zero for " + ", ".join(f"${show(x)}$" for x in inside) if inside else "zero"
            yield f"{opening}, {sums}the difference $D$ satisfies {recurrence('D', closure)}. So $D$ is {zero}{basis}."
        for point, value in of_kind(self._steps, Corner):
            where = ", ".join(f"${show(x)} = {show(y)}$" for x, y in point.items())
            yield f"Both sides are ${show(value)}$ at {where}."
        values = of_kind(self._steps, Sides)
        places = ["" if self._variable is None else f" at ${show(n)} = {show(place)}$" for place, _, _ in values]
        agreeing = [f"${show(left)}${place}" for (_, left, _), place in zip(values, places)]
        if agreeing := agreeing if self else agreeing[:-1]:
            shown = agreeing if len(agreeing) <= 8 else [*agreeing[:3], "and equal up to " + agreeing[-1]]
            yield "Both sides are " + "; ".join(shown) + "."
        if not self:
            _, left, right = values[-1]
            yield f"The left side is ${show(left)}$ and the right side ${show(right)}${places[-1]}."
        if others := [f"${show(x)} = {show(y)}$" for x, y in (self._witness or {}).items() if not same(x, n)]:
            yield f"They differ at {', '.join(others)}."

    def _lines(self, typeset: bool) -> list[str]:
        show: Callable[[Expression], str] = (lambda x: str(latex(x))) if typeset else repr
        scope = (
            [] if self._variable is None or self._goes_below_start() else [self._variable >= self._start]
        ) + self.conditions()
        claim = f"${show(self._lhs)}{' = ' if typeset else ' == '}{show(self._rhs)}$"
        claim += " for " + ", ".join(f"${show(x)}$" for x in scope) if scope else ""
        verdict = (
            "By induction the claim is true." if self._is_induction() else f"So the claim is {str(bool(self)).lower()}."
        )
        return [f"Claim: {claim}.", *(f"{j}. {step}" for j, step in enumerate(self._sentences(typeset), 1)), verdict]

    def _is_induction(self) -> bool:
        return any(isinstance(step, (Closure, Induction, Corner)) for step in self._steps)

    def _goes_below_start(self) -> bool:
        image = next((images.get(self._variable) for (images,) in of_kind(self._steps, Substitute)), None)
        return (
            image is not None
            and not self._start
            and min(image.subs({self._variable: j}).pyobject() for j in (0, 1)) < 0
        )

    def _repr_(self) -> str:
        return "\n".join(self._lines(False)).replace("$", "")

    def _latex_(self) -> str:
        rows = (
            "".join(part if j % 2 else rf"\text{{{part}}}" for j, part in enumerate(line.split("$")))
            for step in self._lines(True)
            # Typeset mathematics does not wrap.
            for line in step.replace(", where", ",\n$\\quad$where").split("\n")
        )
        return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"

    def counterexample(self) -> Expression | Number | None:
        """
        Return the least ``n`` at which the identity is shown to fail, or ``None`` if it is true.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: prove(sum(binomial(n, k), k, 0, 4, hold=True) == 2^n).counterexample()
            5
        """
        place = self._counterexample
        return place if place is None or integer_value(place) is None else place.pyobject()

    def witness(self) -> dict[Expression, Expression] | None:
        """
        Return values of all the symbols at which the two sides differ, or ``None`` if the identity is true.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: prove(sum(binomial(n, k)*x^k, k, 0, n, hold=True) == (1 - x)^n).witness()
            {n: 1, x: 5/11}
        """
        return None if self._witness is None else dict(self._witness)

    def conditions(self) -> list[Expression]:
        """
        Return what the verdict assumes of the parameters, and the ``n`` at which a side has no value.

        Those of Sage's assumptions that were used come last.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: prove(sum(k, k, 1, n, hold=True)/n == (n + 1)/2).conditions()
            [n != 0]
        """
        return distinct([*self._conditions, *self._assumed])

    @entry_point
    def verify(self) -> bool:
        """
        Run the package's engine on the claim again, and return whether it gives this proof.

        The listed certificates are not searched for, but checked as identities of terms. All else is computed again
        by the code that made it, which searches for sums with sequences, for closed forms of series and for integrals.
        So this finds an altered proof, but is no independent check. The witness of a disproof is put into the sides
        as they were typed.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: prove(sum(binomial(n, k)^2, k, 0, n, hold=True) == binomial(2*n, n)).verify()
            True
        """
        # Format 1 proved a claim only under its inequalities.
        limits = [x for x in self._conditions if self._is_migrated and x.operator() is operator.ge]
        given = None if self._is_migrated else of_kind(self._steps, Telescope)
        claim = Identity(self._lhs, self._rhs, self._asked, self._start, self._base, [*self._facts, *limits], given)
        try:
            other = Proof(claim=claim)
        except HypersumError:
            return False
        if self._is_migrated:  # its steps are not those of this release, so the claim is decided again
            return bool(other) == bool(self)
        other._witness, other._has_citations = self._witness, self._has_citations
        return other == self and (self._witness is None if self else self._is_refuted())

    def _is_refuted(self) -> bool:
        point, n = self._witness, self._variable
        if point is None or (n is not None and not same(point.get(n), SR(self._counterexample).subs(point))):
            return False
        relations = [x for x in (*self._facts, *self._conditions) if x.is_relational()]
        sides, _ = with_sequences([self._lhs, self._rhs], n, Facts(self._facts))
        return all(holds(x, point) for x in relations) and is_witness(sides[0], sides[1], point, new_solver())

    @entry_point
    def wz_certificate(self) -> Expression:
        """
        Return the certificate of Wilf and Zeilberger, for an identity between a single sum and one term.

        It is the rational ``R`` with ``f(n + 1, k) - f(n, k) == g(n, k + 1) - g(n, k)`` for ``g = R*f``,
        where ``f`` is the summand over the right side.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: prove(sum(binomial(n, k), k, 0, n, hold=True) == 2^n).wz_certificate()
            1/2*k/(k - n - 1)
        """
        sides = identity_problem(Identity(self._lhs, self._rhs, self._variable, self._start, self._base)).sides
        (summed, *more), closed = sorted(sides, key=lambda side: -max(map(len, side), default=0))
        is_single = not more and len(summed) == 2 and len(summed[1].ranges) == 1
        if not self or self._variable is None or not is_single or any(len(product) > 1 for product in closed):
            raise InvalidInput("a WZ certificate needs a true identity between one single sum and a closed form")
        value = closed[0][0].term if closed and not closed[0][0].term.is_trivial_zero() else SR.one()
        index, n = summed[1].ranges[0].index, self._variable
        telescoper = zeilberger(summed[0].term * summed[1].term / value, n, index, self._base)
        first, *others = telescoper.coefficients()
        if not others:
            summand = telescoper.term()
            step = simplify_combinatorial(summand.subs({n: n + 1}) / summand, n, index, q=self._base)
            return (telescoper.certificate() / first).subs({n: n + 1}) * step - telescoper.certificate() / first
        if len(others) > 1 or not (first + others[0]).expand().is_trivial_zero():
            raise InvalidInput("the summand over the right side has no WZ mate; the proof has a longer recurrence")
        return telescoper.certificate() / others[0]


@entry_point
def prove(identity: Any, n: Any = None, q: Any = None) -> Proof:
    """
    Decide whether an identity holds for all ``n >= 0`` that Sage's assumptions allow, and return the :class:`Proof`.

    INPUT:

    - ``identity`` -- an equation whose sides are built by adding and multiplying from closed forms, Sage's held
      sums (single, multiple or q), held integrals, harmonic numbers and ``hypergeometric`` series
    - ``n`` -- the main variable, if the bounds do not tell
    - ``q`` -- the base of q-terms, if it does not show in a q-function or as a symbol

    EXAMPLES::

        sage: n, k = var("n k")
        sage: cubes = sum(binomial(n, k)^3, k, 0, n, hold=True)
        sage: bool(prove(cubes == sum(binomial(n, k)^2*binomial(2*k, n), k, 0, n, hold=True)))
        True
        sage: prove(sum(binomial(n, k), k, 0, n, hold=True) == 2^n + binomial(n, 60)).counterexample()
        60
    """
    equation = as_expression(identity, "the identity", relation=True)
    if not equation.is_relational() or equation.operator() is not operator.eq:
        raise InvalidInput(f"the identity must be an equation lhs == rhs, not {equation}")
    variable = None if n is None else as_symbol(n, "the main variable n")
    check_index_assumptions(equation.lhs() - equation.rhs())
    base = None if q is None else as_expression(q, "the base q")
    proof = Proof(claim=Identity(equation.lhs(), equation.rhs(), variable, 0, base))
    return first_right([proof], lambda x: [x._comparison(as_typed(identity, equation).operands())])


class Provable(Result):
    """A statement about a sum. ``_source`` is that sum as plain data, or ``None`` if it came from elsewhere."""

    _source: dict[str, Any] | None
    _assumed: list[Expression]

    def _from_format_1(self, state: dict[str, Any]) -> dict[str, Any]:
        """It did not record which of the assumptions were used."""
        return {**state, "assumed": list(state["source"]["facts"]) if state["source"] else []}

    def _assuming(self, typeset: bool = False) -> str:
        if not self._assumed:
            return ""
        if typeset:
            return r" \quad \text{assuming } " + r",\ ".join(map(latex, self._assumed))
        return ", assuming " + ", ".join(map(repr, self._assumed))

    def assumed(self) -> list[Expression]:
        """
        Return those of Sage's assumptions that were used, as relations. ``conditions()`` omits what they imply.

        EXAMPLES::

            sage: k, x = var("k x")
            sage: with assuming(x > 0, x < 1):
            ....:     result = closed_form(x^k, (k, 0, oo))
            sage: result.conditions(), result.assumed()
            ([], [x > 0, x < 1])
        """
        return list(self._assumed)

    def _proof(self, weights: Sequence[Expression | int], value: Expression, start: int) -> Proof:
        if self._source is None:
            raise InvalidInput("this recurrence was typed and does not come from a sum, so there is nothing to prove")
        held, n, facts = (self._source[name] for name in ("sum", "variable", "facts"))
        shifts = [held if not i else substituted(held, {n: n + i}) for i in range(len(weights))]
        lhs = sum((weight * shifted for weight, shifted in zip(weights, shifts)), SR.zero())
        return Proof(claim=Identity(lhs, value, n, start, self._source["q"], facts))
