"""The terms that users see."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from sage.misc.latex import latex
from sage.symbolic.ring import SR

from .._types import Expression, Ring
from ..algebra.dispersion import is_rational_quotient
from ..errors import InvalidInput, NotHypergeometric
from ..expressions.equation import exactly
from ..expressions.parts import integer_value
from ..gate.comparisons import Operand
from ..gate.exit import first_right
from ..gate.of_terms import same_term_claim
from ..reading.arguments import as_expression, as_term, as_variables, place_among
from ..reading.planning import find_base, read_terms, worded_errors
from ..reading.space import Space
from ..routes.single.single_terms import proper_parts, term_value
from ..terms.proper import improper_factor
from ..terms.term import Term
from .entry import entry_point
from .result import PUBLIC_MODULE, Result


class ProperParts(NamedTuple):
    """
    The factors of a proper term, as :meth:`HypergeometricTerm.proper_parts` describes them.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: HypergeometricTerm(2^k*binomial(n, k), n, k).proper_parts().bases[k]
        2
    """

    constant: Expression
    polynomial: Expression
    bases: dict[Expression, Expression]
    numerator: list[Expression]
    denominator: list[Expression]


ProperParts.__module__ = PUBLIC_MODULE


class _TypedTerm(Result):
    """What ordinary terms and q-terms have in common."""

    _saved = ("expression", "variables", "base")

    def __init__(self, F: Any, variables: tuple[Any, ...], base: Expression | None) -> None:
        self._variables = as_variables(variables)
        self._expression, self._base = as_term(F, self._variables), base
        _ = self._read

    @cached_property
    @entry_point
    def _read(self) -> tuple[Space, Term]:
        space, (terms,) = read_terms(self._variables, self._expression, q=exactly(self._base))
        if not terms:
            raise NotHypergeometric(f"{self._expression} is zero, which has no shift quotient")
        if len(terms) > 1:
            raise NotHypergeometric(
                f"{self._expression} is not one term: it is a sum of {len(terms)} terms "
                "whose ratio is not a rational function"
            )
        return space, terms[0]

    def _repr_(self) -> str:
        return repr(self._expression)

    def _latex_(self) -> str:
        return str(latex(self._expression))

    def _symbolic_(self, ring: Ring) -> Expression:
        return self._expression

    def expression(self) -> Expression:
        """
        Return the term as it was typed.

        EXAMPLES::

            sage: k = var("k")
            sage: HypergeometricTerm(k*2^k, k).expression()
            2^k*k
        """
        return self._expression

    def variables(self) -> tuple[Expression, ...]:
        """
        Return the discrete variables.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: HypergeometricTerm(binomial(n, k)*x^k, n, k).variables()
            (n, k)
        """
        return self._variables

    @entry_point
    def shift_quotient(self, variable: Any, steps: int = 1) -> Expression:
        """
        Return the term with ``variable + steps`` over the term itself, factored.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: HypergeometricTerm(binomial(n, k), n, k).shift_quotient(n, 2)
            (n + 2)*(n + 1)/((k - n - 1)*(k - n - 2))
            sage: HypergeometricTerm(factorial(k + 10^6), k).shift_quotient(k)
            k + 1000001
        """
        if not hasattr(steps, "__index__"):
            raise InvalidInput(f"the number of steps must be an integer, not {steps!r}")
        space, term = self._read
        symbol = self._variables[place := place_among(variable, self._variables)]
        moved = [Operand(self._expression, False, [(symbol, symbol + int(steps))])]
        return first_right(
            [space.factored(term.factored().quotient(place, int(steps)))],
            lambda x: [same_term_claim(moved, [Operand(self._expression), Operand(x, True)], self._variables)],
        )

    @entry_point
    def is_similar(self, other: Any) -> bool:
        """
        Return whether the ratio to another term is a rational function of the variables.

        EXAMPLES::

            sage: k = var("k")
            sage: F = HypergeometricTerm(factorial(2*k), k)
            sage: F.is_similar(4^k*gamma(k + 1/2)*factorial(k + 10^6)), F.is_similar(factorial(k)^2)
            (True, False)
        """
        other = _TypedTerm(as_expression(other), self._variables, self._base)
        _, ((first,), (second,)) = read_terms(
            self._variables, self._expression, other.expression(), q=exactly(self._base)
        )
        ratio = first.pure() / second.pure()
        return all(is_rational_quotient(ratio.shift, ratio.quotient(i), i) for i in range(len(self._variables)))

    @entry_point
    def is_proper(self) -> bool:
        """
        Return whether the term is a polynomial times powers and gamma values with integer slopes.

        A denominator that depends on the variables through one integer linear form is a quotient of gamma values.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: HypergeometricTerm(binomial(n, k)/(2*n + 3*k + 1), n, k).is_proper()
            True
            sage: HypergeometricTerm(binomial(n, k)/(n^2 + k^2), n, k).is_proper()
            False
        """
        return improper_factor(self._read[1]) is None

    @entry_point
    def value(self, *point: Any, **named: Any) -> Expression:
        """
        Return the exact value at integers, given in order or by name. Calling the term does the same.

        The conventions are those of sums: ``binomial(a, b)`` is zero for ``b < 0``, and ``1/factorial`` at its poles.

        EXAMPLES::

            sage: n, k, a = var("n k a")
            sage: F = HypergeometricTerm(binomial(n, k)*pochhammer(a, k)/factorial(n + k), n, k)
            sage: F.value(3, 2), F(n=-3, k=2)
            (1/40*(a + 1)*a, 0)
            sage: HypergeometricTerm(factorial(n - k), n, k)(2, 3)
            Traceback (most recent call last):
            ...
            UndefinedSum: factorial(-k + n) has a pole at n = 2, k = 3
        """
        given = {
            **dict(enumerate(point)),
            **{place_among(SR.symbol(name), self._variables): x for name, x in named.items()},
        }
        numbers = {i: integer_value(as_expression(x, "a value")) for i, x in given.items()}
        rank = len(self._variables)
        if len(point) + len(named) != rank or len(given) != rank or None in numbers.values():
            raise InvalidInput(f"a value needs one integer for each of {', '.join(map(repr, self._variables))}")
        place = {i: int(x or 0) for i, x in numbers.items()}
        typed = Operand(self._expression, False, [(self._variables[i], SR(x)) for i, x in place.items()])
        return first_right(
            [term_value(self._expression, self._variables, self._base, place)],
            lambda x: [same_term_claim([typed], [Operand(x, True)], ())],
        )

    def __call__(self, *point: Any, **named: Any) -> Expression:
        return self.value(*point, **named)


class HypergeometricTerm(_TypedTerm):
    r"""
    A nonzero term whose shift quotient in each of the given variables is a rational function.

    INPUT:

    - ``F`` -- a product of binomials, factorials, gamma values, Pochhammer symbols, powers and rational
      functions, or a sum of such products that are similar
    - ``variables`` -- one or more symbols; all other symbols are generic parameters

    EXAMPLES::

        sage: n, k = var("n k")
        sage: F = HypergeometricTerm(binomial(n, k)^2, n, k); F
        binomial(n, k)^2
        sage: latex(HypergeometricTerm(pochhammer(n, k), n, k))
        \left(n\right)_{k}
        sage: loads(dumps(F)).shift_quotient(k)
        (k - n)^2/(k + 1)^2
        sage: HypergeometricTerm(2^k + 1, k)
        Traceback (most recent call last):
        ...
        NotHypergeometric: 2^k + 1 is not one term: it is a sum of 2 terms whose ratio is not a rational function
    """

    def __init__(self, F: Any, *variables: Any) -> None:
        super().__init__(F, variables, None)

    @entry_point
    def proper_parts(self) -> ProperParts:
        """
        Return the parts of a proper term, as a named tuple.

        The term is ``constant * polynomial``, times ``base^variable`` for each item of the dictionary ``bases``,
        times ``factorial(x)`` for each ``x`` in the list ``numerator``, over those for ``denominator``.

        EXAMPLES::

            sage: n, k, x = var("n k x")
            sage: HypergeometricTerm((k^2 + 1)*x^k*binomial(n, k), n, k).proper_parts()
            ProperParts(constant=1, polynomial=k^2 + 1, bases={n: 1, k: x}, numerator=[n], denominator=[k, -k + n])
            sage: HypergeometricTerm(1/(n*k + 1), n, k).proper_parts()
            Traceback (most recent call last):
            ...
            NotHypergeometric: the term is not proper: its denominator k*n + 1 is not a function of one linear form
        """
        with worded_errors(self._read[0]):
            return ProperParts(*proper_parts(*self._read))


class QHypergeometricTerm(_TypedTerm):
    """
    A nonzero term whose shift quotient in each of the given variables is rational in their powers of ``q``.

    INPUT:

    - ``F`` -- a product of q-functions, powers of ``q`` with quadratic exponents, powers of constants and
      rational functions of ``q^k``, or a sum of such products that are similar
    - ``variables`` -- one or more symbols
    - ``q`` -- the base, if ``F`` does not show it; the q-functions may have powers of it as their bases

    EXAMPLES::

        sage: n, k, a, p = var("n k a p")
        sage: F = QHypergeometricTerm(qbinomial(n, k, p^2)*qpochhammer(a, 1/p, k)*p^binomial(k, 2), n, k)
        sage: QHypergeometricTerm(qpochhammer(a, p, k)*p^(k^2), k).shift_quotient(k)
        -(a*p^k - 1)*p^(2*k + 1)
        sage: F(2, 1)
        -(p^2 + 1)*(a - 1)
        sage: F.is_similar(F.expression().subs(k=k + 1)), F.is_proper()
        (True, True)
        sage: QHypergeometricTerm(binomial(n, k)*qpochhammer(a, p, k), n, k)
        Traceback (most recent call last):
        ...
        NotHypergeometric: the factor binomial(n, k) is not q-hypergeometric with the base p
    """

    def __init__(self, F: Any, *variables: Any, q: Any = None) -> None:
        super().__init__(F, variables, find_base(as_variables(variables), as_expression(F), q))

    def base(self) -> Expression:
        """
        Return the base.

        EXAMPLES::

            sage: k, t = var("k t")
            sage: QHypergeometricTerm(t^(k^2), k).base()
            t
        """
        assert self._base is not None
        return self._base
