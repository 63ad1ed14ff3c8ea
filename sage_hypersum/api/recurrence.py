"""The recurrence that users see."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from operator import ge
from typing import Any, cast

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from .._limits import check_limit
from .._types import Element, Expression, Head, Number
from ..errors import InvalidInput, NoClosedForm, Undecided
from ..expressions.equation import Equation, exactly
from ..expressions.parts import factors_of, is_call, rational_value, rewritten, subexpressions, substituted
from ..expressions.printing import linear_combination
from ..facts.isolation import isolated
from ..facts.knowledge import Facts, assumed_facts
from ..gate.exit import first_right
from ..gate.far_terms import GrowthClaim, SeriesClaim, Stepped, TermsClaim
from ..proofs.statement import Statement
from ..reading.arguments import as_count, as_expression, as_symbol
from ..reading.problems.problem import Identity
from ..reading.sequences.relations import first_terms
from ..routes.continuous.asymptotics import expansion
from ..routes.continuous.differential_equations import equation_of_series
from ..routes.continuous.generating_functions import generating_function
from ..routes.driver import new_solver
from ..routes.equations.own_sequences import sequence_of
from ..routes.integers.everywhere import value_of
from ..routes.readings.declared import tell_of_integer_poles
from ..writing.exporting import cfinite_sequence, constant_annihilator, ore_algebra_operator, sympy_equation
from ..writing.ore_operators import ore_operator
from ..writing.plain.growth_laws import GrowthLaw
from ..writing.plain.principal_roots import with_principal_roots
from .continuous.differential_equation import DifferentialEquation
from .entry import entry_point, run_guarded
from .proof import Proof, Provable


class Recurrence(Provable):
    r"""
    A proved recurrence `\sum_i c_i(n) S(n+i) = \mathrm{rhs}(n)`, with the values that determine `S`.

    Instances come from :func:`sum_recurrence` and :func:`integral_recurrence`.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: franel = sum_recurrence(binomial(n, k)^3, (k, 0, n)); franel
        (n + 2)^2*S(n + 2) - (7*n^2 + 21*n + 16)*S(n + 1) - 8*(n + 1)^2*S(n) == 0 for n >= 0
        sage: latex(sum_recurrence(binomial(n, k), (k, 0, n)))
        S\left(n + 1\right) - 2 \, S\left(n\right) = 0 \quad \text{for } n \geq 0
        sage: loads(dumps(franel)) == franel
        True
    """

    _saved = (
        "variable",
        "base",
        "coefficients",
        "rhs",
        "valid_from",
        "initial_values",
        "conditions",
        "assumed",
        "source",
    )

    def __init__(
        self,
        *,
        variable: Expression,
        base: Expression | None,
        coefficients: Sequence[Expression],
        rhs: Expression,
        valid_from: int,
        initial_values: Mapping[Expression | int, Expression],
        conditions: Sequence[Expression],
        source: dict[str, Any] | None,
        assumed: Sequence[Expression] = (),
    ) -> None:
        self._source, self._assumed = source, list(assumed)
        self._variable, self._base, self._coefficients, self._rhs = variable, base, list(coefficients), rhs
        self._valid_from, self._initial_values, self._conditions = valid_from, dict(initial_values), list(conditions)

    @staticmethod
    def _of(found: Statement[Equation], source: dict[str, Any] | None) -> Recurrence:
        (n, coefficients, rhs, _, start, values), base = found.claim, found.claim.base
        scope: dict[str, Any] = {"conditions": found.conditions, "assumed": found.assumed, "source": source}
        return Recurrence(
            variable=n, base=base, coefficients=coefficients, rhs=rhs, valid_from=start, initial_values=values, **scope
        )

    @property
    def _equation(self) -> Equation:
        parts = self._variable, self._coefficients, self._rhs, exactly(self._base), self._valid_from
        return Equation(*parts, self._initial_values)

    def _left_side(self, typeset: bool) -> str:
        places = [self._variable + i for i in range(len(self._coefficients))]
        labels = [rf"S\left({latex(x)}\right)" if typeset else f"S({x})" for x in places]
        return linear_combination(self._coefficients, labels, typeset)

    def _repr_(self) -> str:
        scope = ", ".join([f"{self._variable} >= {self._valid_from}", *map(repr, self._conditions)])
        return f"{self._left_side(False)} == {self._rhs} for {scope}{self._assuming()}"

    def _latex_(self) -> str:
        scope = r",\ ".join([rf"{latex(self._variable)} \geq {self._valid_from}", *map(latex, self._conditions)])
        return rf"{self._left_side(True)} = {latex(self._rhs)} \quad \text{{for }} {scope}{self._assuming(True)}"

    def variable(self) -> Expression:
        """
        Return the variable of the recurrence.

        EXAMPLES::

            sage: m, k = var("m k")
            sage: sum_recurrence(binomial(m, k), (k, 0, m)).variable()
            m
        """
        return self._variable

    def base(self) -> Expression | None:
        """
        Return the base of a q-recurrence, and ``None`` for an ordinary one.

        EXAMPLES::

            sage: n, k, q = var("n k q")
            sage: sum_recurrence(qbinomial(n, k, q), (k, 0, n)).base()
            q
        """
        return self._base

    def coefficients(self) -> list[Expression]:
        """
        Return the factors of ``S(n)``, ``S(n + 1)``, ...: polynomials with no common content.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).coefficients()
            [-4*n - 2, n + 1]
        """
        return list(self._coefficients)

    def rhs(self) -> Expression:
        """
        Return the right side, which is free of sums.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(1/factorial(k), (k, 0, n)).rhs()
            1/factorial(n + 1)
        """
        return self._rhs

    def order(self) -> Number:
        """
        Return the order. It is 0 for a sum that telescopes.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^4, (k, 0, n)).order()
            2
        """
        return ZZ(len(self._coefficients) - 1)

    def valid_from(self) -> Number:
        """
        Return the least integer from which on the recurrence holds.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence((-1)^k*k^3*binomial(n, k), (k, 0, n)).valid_from()
            4
        """
        return ZZ(self._valid_from)

    def initial_values(self) -> dict[Expression | int, Expression]:
        """
        Return the values that the recurrence does not determine, by ``n``.

        These are the first ones, and those where the leading coefficient vanishes. An ``n`` at which
        the sum has no value is left out.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^3, (k, 0, n)).initial_values()
            {0: 1, 1: 2}
        """
        return dict(self._initial_values)

    def conditions(self) -> list[Expression]:
        """
        Return what the recurrence assumes of the parameters.

        EXAMPLES::

            sage: n, m, k = var("n m k")
            sage: sum_recurrence(binomial(n, k), (k, 0, m), n=n).conditions()
            [m >= 0]
        """
        return list(self._conditions)

    @entry_point
    def proof(self) -> Proof:
        """
        Return a :class:`Proof` that the sum satisfies the recurrence, and has the initial values.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^3, (k, 0, n)).proof().verify()
            True
        """
        return self._proof(self._coefficients, self._rhs, self._valid_from, first=self._initial_values)

    def equation(self, name: Any = "S") -> Expression:
        """
        Return the recurrence as a symbolic equation for a function, given as such or by its ``name``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k), (k, 0, n)).equation()
            S(n + 1) - 2*S(n) == 0
        """
        unknown = function(name) if isinstance(name, str) else name
        return sum((c * unknown(self._variable + i) for i, c in enumerate(self._coefficients)), SR.zero()) == self._rhs

    @entry_point
    def operator(self) -> Element:
        """
        Return the left side as a Sage Ore polynomial over the rational functions.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).operator()
            (n + 1)*Sn - 4*n - 2

        In a q-recurrence the generator ``q_n`` stands for ``q^n``::

            sage: q = var("q")
            sage: sum_recurrence(qbinomial(n, k, q), (k, 0, n)).operator()
            Sn^2 - 2*Sn - q_n*q + 1
        """
        return ore_operator(self._coefficients, self._variable, self._base)

    def _depends_on_integers(self) -> bool:
        """Whether an open place or a zero moves with an integer parameter, so that unrolling would divide by zero."""
        parts = [x for part in self._equation.parts() for x in subexpressions(part)]
        natural = {x for condition in self._conditions if condition.operator() is ge for x in condition.variables()}
        moving = {x for call in parts if is_call(call, "binomial") for x in call.operands()[1].variables()}
        moving |= {x for call in parts if is_call(call, "gamma") for x in call.variables()} & natural
        return any(SR(place).variables() for place in self._initial_values) or bool(moving - {self._variable})

    @entry_point
    def terms(self, count: int) -> list[Expression | Number | None]:
        """
        Return ``[S(0), ..., S(count - 1)]``, with ``None`` where the sum has no value.

        Rational values are Sage integers and rationals, the others are expressions.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: sum_recurrence(binomial(n, k)^2*binomial(n + k, k)^2, (k, 0, n)).terms(6)
            [1, 5, 73, 1445, 33001, 819005]
            sage: sum_recurrence(binomial(n, k)^2*x^k, (k, 0, n)).terms(3)
            [1, x + 1, x^2 + 4*x + 1]
        """
        count = as_count(count, "the number of terms")
        check_limit("terms", count, "the number of terms")
        if any(x.has(self._variable) and x.operator() is ge for x in self._conditions):
            raise InvalidInput(f"the recurrence holds only if {self._conditions}; give the parameters values first")
        if self._source is not None and self._depends_on_integers():
            held, facts = self._source["sum"], Facts(self._source["facts"])
            points = ({self._variable: SR(j)} for j in range(count))
            sums = (
                value_of(substituted(held, x), self._source["q"], facts.substitute(x), new_solver()) for x in points
            )
            return [None if value is None else _plain(value) for value in sums]
        values = first_terms(self._equation, count)
        found = [None if value is None else self._principal(_plain(value)) for value in values]
        return first_right([found], lambda x: [TermsClaim(self._stepped(), x)])

    @entry_point
    def sequence(self, name: str = "S") -> Head:
        """
        Return the sum as a symbolic function, as :func:`recurrent_sequence` does.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: A = sum_recurrence(binomial(n, k)^2*binomial(n + k, k)^2, (k, 0, n)).sequence("A")
            sage: A(3), sum_recurrence(binomial(n, k)*A(k), (k, 0, n)).terms(4)
            (1445, [1, 6, 84, 1680])
        """
        if not isinstance(name, str) or not name.isidentifier():
            raise InvalidInput(f"the name of a sequence must be a word such as 'A', not {name!r}")
        if any(x.has(self._variable) for x in self._conditions) or any(SR(x).variables() for x in self._initial_values):
            raise InvalidInput("where the recurrence holds depends on a parameter; give that a value first")
        return sequence_of(name, self._equation)

    def _determined(self, what: str) -> Equation:
        if self._base is not None:
            raise Undecided(f"{what} of a q-recurrence is not supported, as its coefficients are not polynomials in n")
        if any(x.has(self._variable) for x in self._conditions) or any(SR(x).variables() for x in self._initial_values):
            raise Undecided(f"{what} needs all values, but where the recurrence holds depends on a parameter")
        return self._equation

    def _principal(self, value: Any) -> Any:
        return with_principal_roots(value, self._equation.parts(), [], Facts()) if value.parent() is SR else value

    def _stepped(self) -> Stepped:
        relations = [*self._conditions, *self._assumed]
        return Stepped(self._variable, self._coefficients, self._rhs, self._valid_from, self._initial_values, relations)

    def _new_variable(self, x: Any) -> Expression:
        symbol = as_symbol(x, "the variable x")
        if any(y.has(symbol) for y in (self._variable, self._rhs, *self._coefficients, *self._initial_values.values())):
            raise InvalidInput(f"{symbol} occurs in the recurrence; the generating function needs another variable")
        return symbol

    @entry_point
    def differential_equation(self, x: Any, exponential: bool = False) -> DifferentialEquation:
        """
        Return the :class:`DifferentialEquation` of the generating function, of the least order that is found.

        That is the sum of ``S(n)*x^n``, or with ``exponential`` of ``S(n)*x^n/factorial(n)``, as a formal power series
        over the ``n`` at which the sequence has a value.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).differential_equation(x)
            (4*x - 1)*y'(x) + 2*y(x) == 0
        """
        given, symbol = self._determined("the differential equation"), self._new_variable(x)
        written = equation_of_series(given, symbol, bool(exponential))[0].changed(self._principal)
        first_right(
            [written], lambda y: [SeriesClaim(self._stepped(), symbol, bool(exponential), y.coefficients, y.rhs)]
        )
        return DifferentialEquation(written=Statement(written, self._conditions))

    @entry_point
    def generating_function(self, x: Any, exponential: bool = False) -> Expression:
        """
        Return a formula for the series of :meth:`differential_equation`, which holds near ``x = 0``.

        If none is found, that is :class:`Undecided`.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)*binomial(n + k, k), (k, 0, n)).generating_function(x)
            1/sqrt(x^2 - 6*x + 1)
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).generating_function(x, exponential=True)
            bessel_I(0, 2*x)*e^(2*x)
        """
        given, symbol, is_exponential = (
            self._determined("the generating function"),
            self._new_variable(x),
            bool(exponential),
        )
        found = generating_function(given, symbol, is_exponential, self._conditions)
        return first_right(
            [rewritten(found, lambda part: None if part.has(symbol) else self._principal(part))],
            lambda y: [SeriesClaim(self._stepped(), symbol, is_exponential, [SR.one()], y)],
        )

    def asymptotics(self, terms: int = 1, *, timeout: Any = None) -> Expression:
        """
        Return the first ``terms`` terms of the expansion for large ``n``.

        An expansion without floating point comes from a closed form, and is exact. Otherwise the constants are fitted
        to values of the sequence, and so is the absence of larger terms. Where that evidence is too weak for the
        size of the numbers in the input, the outcome is :class:`Undecided`.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).asymptotics(terms=2)
            1/sqrt(pi)*4^n/sqrt(n)*(1 - 1/(8*n))
            sage: sum_recurrence(binomial(n, k)^3, (k, 0, n)).asymptotics()
            0.367552596947861...*8^n/n
        """
        # The layout would not survive the way out of a guarded call.
        return GrowthLaw(run_guarded(lambda: isolated(self)._growth(terms), timeout), self._variable)

    def _growth(self, terms: int) -> Expression:
        if not (count := as_count(terms, "the number of terms")):
            raise InvalidInput("an expansion needs at least one term")
        source = None if self._source is None else self._source["sum"]
        law, n = expansion(self._determined("the growth"), count), self._variable
        tell_of_integer_poles([1 / x for x in factors_of(law) if x.variables() and not x.has(n)], [n])
        return first_right([law], lambda y: [GrowthClaim(self._stepped(), y, source)])

    @entry_point
    def is_solution(self, expression: Any) -> bool:
        """
        Return whether a formula or a held sum satisfies the recurrence. The initial values play no part.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: recurrence = sum_recurrence(binomial(n, k)^2, (k, 0, n))
            sage: recurrence.is_solution(5*binomial(2*n, n)), recurrence.is_solution(4^n)
            (True, False)
        """
        n, candidate = self._variable, as_expression(expression, "the candidate")
        left = sum((c * substituted(candidate, {n: n + i}) for i, c in enumerate(self._coefficients)), SR.zero())
        known = assumed_facts(candidate.variables(), [n]).relations
        facts = [x for x in (*known, *self._conditions, *self._assumed) if x.is_relational()]
        return bool(Proof(claim=Identity(left, self._rhs, n, self._valid_from, self._base, facts)))

    def to_sympy(self, name: str = "S") -> object:
        """
        Return the recurrence as a SymPy equation for the function ``name``.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k), (k, 0, n)).to_sympy()
            Eq(-2*S(n) + S(n + 1), 0)
        """
        return sympy_equation(self._variable, self._coefficients, self._rhs, name)

    def _sympy_(self) -> object:
        return self.to_sympy()

    @entry_point
    def to_ore_algebra(self) -> Element:
        """
        Return a homogeneous recurrence as an operator of the package ``ore_algebra``, which must be installed.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: sum_recurrence(binomial(n, k)^2, (k, 0, n)).to_ore_algebra()  # optional - ore_algebra
            (n + 1)*Sn - 4*n - 2
        """
        if not self._rhs.is_trivial_zero():
            raise InvalidInput(f"an operator cannot hold the right side {self._rhs}")
        return ore_algebra_operator(self.operator())

    @entry_point
    def to_cfinite(self) -> Element:
        """
        Return the sum as one of Sage's C-finite sequences.

        The coefficients and the values must be rational numbers. The right side may be a sum of polynomials
        times powers of rational numbers.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: fibonacci = sum_recurrence(binomial(n - k, k), (k, 0, n)).to_cfinite()
            sage: fibonacci[10], fibonacci.ogf()
            (89, -1/(x^2 + x - 1))
        """
        operator = constant_annihilator(self._variable, self._base, self._coefficients, self._rhs)
        count = max([self._valid_from + len(operator), *(int(place) + 1 for place in self._initial_values)])
        return cfinite_sequence(operator, self.terms(count))


@contextmanager
def recurrence_in_errors(
    source: Callable[[Statement[Equation]], dict[str, Any] | None] = lambda _: None,
) -> Iterator[None]:
    """Give a ``NoClosedForm`` its recurrence as a :class:`Recurrence`, and show that in its message."""
    try:
        yield
    except NoClosedForm as error:
        if error.recurrence() is None:
            raise
        found = Recurrence._of(error.recurrence(), source(error.recurrence()))
        text = repr(found) if len(repr(found)) < 400 else f"a recurrence of order {found.order()}"
        raise NoClosedForm(f"{error}; it satisfies {text}", found) from None


def _plain(value: Element | Expression) -> Expression | Number:
    number = cast(Number, value) if value.parent() in (ZZ, QQ) else rational_value(SR(value))
    return SR(value) if number is None else ZZ(number) if number.denominator() == 1 else number
