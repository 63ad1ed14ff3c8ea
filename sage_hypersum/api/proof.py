"""Proofs of identities between sums."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from contextlib import suppress
from math import inf
from os import PathLike
from pathlib import Path
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.ring import SR

from hypersum_check.documents import Status
from hypersum_check.errors import Clock, OutOfTime

from .._types import Expression, Number
from ..checking.exports import ExportedClaim, checked, exported, is_cited, part_for
from ..checking.narration import narrated
from ..errors import HypersumError, InvalidInput, NotHypergeometric, Undecided, warn
from ..expressions.keys import distinct, same
from ..expressions.parts import integer_value, substituted
from ..expressions.printing import as_latex, as_text, printer
from ..facts.isolation import isolated
from ..facts.knowledge import Facts
from ..facts.sampling import holds
from ..gate.comparisons import Comparison, Disproof, Equality, Operand
from ..gate.exit import first_right
from ..gate.of_sums import as_typed
from ..gate.points import Region
from ..proofs.saved_steps import as_fields, from_fields
from ..proofs.sentences import is_induction, sentences_of
from ..proofs.statement import Verdict
from ..proofs.steps import Cite, Substitute, Telescope, of_kind
from ..reading.arguments import as_expression, as_symbol
from ..reading.problems.problem import Identity, identity_problem
from ..routes.driver import answer, new_solver
from ..routes.identities.integral_sequences import with_sequences
from ..routes.identities.witnesses import is_witness
from .entry import entry_point, run_guarded
from .gated.assumed_indices import check_index_assumptions
from .result import Result
from .telescoper import zeilberger
from .term_forms import simplify_combinatorial

# For so many seconds printing waits for the steps of the checker.
_PATIENCE = 10.0
# And for so many does verify().
_VERIFYING = 30.0
_DISPUTED = "The claim is not proved: a second look contradicts it. This is a bug; please report it."
# The sum, a place and the value there.
FirstValues = list[tuple[Expression, Expression, Expression]]


def _if_natural(place: Expression) -> list[Expression]:
    """A first value at a place such as ``m - 1`` is given only where the recurrence has that place."""
    return [place >= 0] if place.variables() else []


class Proof(Result):
    r"""
    The proof or disproof of an identity; it is true or false under ``bool``. Instances come from :func:`prove`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: proof = prove(sum(binomial(n, k), k, 0, n, hold=True) == 2^n); proof
        Claim: sum(binomial(n, k), k, 0, n) == 2^n for n >= 0.
        1. For n >= 0, let D_0 be the left side less the right side.
           Let D_1(n) = D_0(n + 1) - 2*D_0(n). From its summands take these differences, which add up to zero:
             Delta_k(G), where G is k*factorial(n)/((k - n - 1)*factorial(k)*factorial(-k + n))
             for k >= 0, n >= k, and else 0.
           Then all the terms of D_1 cancel, on the boundary too.
           No leading coefficient vanishes, so D_0 is zero for n >= 1, if it is at the place before in n.
        2. For n = 0, the sides are equal by direct summation.
        By induction the claim is true.
        sage: print(latex(proof))
        \begin{array}{l}
        \text{Claim: }{\sum_{k=0}^{n} ...
        \end{array}
        sage: loads(dumps(proof)).verify()
        True
    """

    # With them come the fields of the verdict and of the steps.
    _saved = ("lhs", "rhs", "start", "base", "asked", "facts", "conditions", "assumed", "is_migrated", "first_values")

    def __init__(self, *, claim: Identity) -> None:
        self._lhs, self._rhs, self._asked, self._start, self._base, *_ = claim
        found = answer(problem := identity_problem(claim))
        self._facts, self._is_migrated, self._has_citations = list(problem.setting.facts.relations), False, True
        self._conditions, self._assumed, self._steps = list(found.conditions), list(found.assumed), list(found.steps)
        self._variable, self._counterexample, self._witness = found.claim
        # Not ``None`` for the proof of an answer, which has no steps of the engine.
        self._first_values: FirstValues | None = None

    @classmethod
    def _of_answer(
        cls, claim: Identity, answer: Provable, conditions: Sequence[Expression], values: FirstValues
    ) -> Proof:
        """The engine has found the claim, so it is not decided again."""
        proof = cls.__new__(cls)
        proof._lhs, proof._rhs, proof._asked, proof._start, proof._base, *_ = claim
        proof._facts, proof._is_migrated, proof._has_citations = list(claim.facts or ()), False, True
        proof._conditions, proof._assumed, proof._steps = list(conditions), answer.assumed(), []
        proof._variable, proof._counterexample, proof._witness, proof._first_values = claim.variable, None, None, values
        return proof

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

    def _from_format_3(self, state: dict[str, Any]) -> dict[str, Any]:
        return {**state, "first_values": None}

    def __bool__(self) -> bool:
        return self._counterexample is None

    def _comparison(self, sides: Sequence[Expression]) -> Comparison:
        """What the verdict says of the sides as they were typed."""
        if not self:
            return Disproof(sides, self._witness or {})
        setting = identity_problem(Identity(self._lhs, self._rhs, self._asked, self._start, self._base)).setting
        integers = [] if self._variable is None else [self._variable, *setting.parameters]
        return Equality([[Operand(sides[0])]], [[Operand(sides[1])]], Region(integers, self.conditions()))

    def _scope(self) -> list[Expression]:
        """Where the claim is made, in print and in an export."""
        n = self._variable
        return distinct(([] if n is None or self._goes_below_start() else [n >= self._start]) + self.conditions())

    def _parts(self, seconds: float = inf) -> list[ExportedClaim]:
        """The claim and the first values, each with the steps that the checker has accepted."""
        n, conditions, clock = self._variable, self._scope(), Clock(seconds)
        claim = Identity(self._lhs, self._rhs, n, self._start, self._base, self._facts)
        parts = [
            part_for(claim, conditions, self._first_values is not None, clock, None if self else self._witness or {})
        ]
        for held, place, value in self._first_values or ():
            others = [x for x in conditions if not same(x.variables(), [n])]
            scope = [SR(n) == place, *_if_natural(place), *others]
            parts.append(part_for(claim._replace(lhs=held, rhs=value, start=0), scope, True, clock))
        return parts

    def _decided(self) -> Proof | None:
        """A proof with steps of the engine, if it finds one."""
        if self._first_values is None:
            return self
        with suppress(Undecided, NotHypergeometric):
            limits = [x for x in self._conditions if x.operator() is operator.eq]
            return Proof(
                claim=Identity(
                    self._lhs, self._rhs, self._asked, self._start, self._base, distinct([*self._facts, *limits])
                )
            )
        return None

    def _citation(self, reason: str) -> str:
        proof = self._decided()
        theorems = distinct(x.theorem for x in of_kind(proof._steps if proof is not None else (), Cite) if x.theorem)
        return (
            "the argument of the engine" + "".join(f", with {x}" for x in theorems) + f" (not checked, since {reason})"
        )

    def _argument(self, typeset: bool) -> tuple[list[str], str]:
        """The steps of the export, and the conclusion. For a cited claim they are those of the engine."""
        plain, inductive = f"So the claim is {str(bool(self)).lower()}.", "By induction the claim is true."
        note = ["The independent checker cites this argument, and does not check it."] * bool(self)
        try:
            with suppress(Undecided):
                if self and not is_cited((parts := self._parts(_PATIENCE))[:1]):
                    sentences = [x for part in parts for x in narrated(part, typeset)]
                    if any(part.is_refuted() for part in parts):
                        return sentences, _DISPUTED
                    return sentences, inductive if parts[0].has_induction() else plain
        except OutOfTime:
            note = ["The steps for the independent checker take longer to find; export() searches on."]
        proof = self._decided()
        if proof is None or bool(proof) != bool(self):
            return ["The engine has found this by summation.", *note], plain if proof is None else _DISPUTED
        verdict = Verdict(proof._variable, proof._counterexample, proof._witness)
        conclusion = inductive if is_induction(proof._steps) else plain
        return [*sentences_of(proof._steps, verdict, typeset), *note], conclusion

    def _lines(self, typeset: bool) -> list[str]:
        show, n, equals = printer(typeset), self._variable, " = " if typeset else " == "
        claim = f"${show(self._lhs)}{equals}{show(self._rhs)}$"
        claim += " for " + ", ".join(f"${show(x)}$" for x in scope) if (scope := self._scope()) else ""
        values = [
            f"${show(value)}$ at ${show(SR(n))} = {show(place)}$"
            + "".join(f" if ${show(x)}$" for x in _if_natural(place))
            for _, place, value in self._first_values or ()
        ]
        sentences, verdict = self._argument(typeset)
        opening = [f"Claim: {claim}.", *[f"The sum is also {'; '.join(values)}."] * bool(values)]
        return [*opening, *(f"{j}. {x}" for j, x in enumerate(sentences, 1)), verdict]

    def _goes_below_start(self) -> bool:
        image = next((images.get(self._variable) for (images,) in of_kind(self._steps, Substitute)), None)
        return (
            image is not None
            and not self._start
            and min(image.subs({self._variable: j}).pyobject() for j in (0, 1)) < 0
        )

    def _repr_(self) -> str:
        return as_text(run_guarded(lambda: isolated(self)._lines(False)))

    def _latex_(self) -> str:
        return as_latex(run_guarded(lambda: isolated(self)._lines(True)))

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
    def export(self, path: Any) -> None:
        """
        Write the proof to a file, for ``python -m hypersum_check FILE``; see :doc:`/format`.

        EXAMPLES::

            sage: n, k = var("n k"); path = tmp_filename(ext=".json")
            sage: prove(sum(binomial(n, k), k, 0, n, hold=True) == 2^n).export(path)
            sage: import json, pathlib; document = json.loads(pathlib.Path(path).read_text())
            sage: document["claim"]["lhs"], [step["rule"] for step in document["steps"]]
            ('Sum(binomial(n, k), (k, 0, n))', ['induction', 'evaluate'])
        """
        if not isinstance(path, (str, PathLike)):
            raise InvalidInput(f"the path must be a string or a path, not {path!r}")
        text = exported(self._parts(), bool(self), self._citation)
        Path(path).write_text(text, encoding="utf-8")

    @entry_point
    def verify(self) -> bool:
        """
        Give the export to the independent checker, and return whether that accepts it.

        It accepts a cited step, such as a limit, on trust: see :doc:`/proofs`. The engine is then asked again, and
        must not contradict the claim. Steps that are stored with the proof must also be those that the engine gives.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: prove(sum(binomial(n, k)^2, k, 0, n, hold=True) == binomial(2*n, n)).verify()
            True
        """
        try:
            status = Status.CITED
            try:
                with suppress(Undecided):  # the format cannot say the claim
                    status = checked(exported(self._parts(_VERIFYING), bool(self), str)).status
            except OutOfTime:
                warn("the steps for the independent checker take long, so only the engine checks; export() searches on")
            if status not in (Status.PROVED, Status.CITED):
                return False
            if self._first_values is None:
                return self._is_replayed()
            return status is Status.PROVED or (proof := self._decided()) is None or bool(proof)
        except HypersumError:
            return False

    def _is_replayed(self) -> bool:
        """The stored certificates are not searched for, but checked as identities of terms."""
        # Format 1 proved a claim only under its inequalities.
        limits = [x for x in self._conditions if self._is_migrated and x.operator() is operator.ge]
        given = None if self._is_migrated else of_kind(self._steps, Telescope)
        claim = Identity(self._lhs, self._rhs, self._asked, self._start, self._base, [*self._facts, *limits], given)
        other = Proof(claim=claim)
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
    _conditions: list[Expression]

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

    def _proof(
        self,
        weights: Sequence[Expression | int],
        value: Expression,
        start: int,
        limits: Sequence[Expression] = (),
        first: Mapping[Any, Expression] | None = None,
    ) -> Proof:
        if self._source is None:
            raise InvalidInput("this recurrence was typed and does not come from a sum, so there is nothing to prove")
        held, n, facts = (self._source[name] for name in ("sum", "variable", "facts"))
        shifts = [held if not i else substituted(held, {n: n + i}) for i in range(len(weights))]
        lhs = sum((weight * shifted for weight, shifted in zip(weights, shifts)), SR.zero())
        values = [(held, SR(place), SR(x)) for place, x in (first or {}).items()]
        return Proof._of_answer(
            Identity(lhs, value, n, start, self._source["q"], facts), self, [*self._conditions, *limits], values
        )
