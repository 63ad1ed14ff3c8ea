"""All the routes, in the order in which they are tried. A new kind of sum is a file with a route, and a row here."""

from __future__ import annotations

from ..errors import NoClosedForm, NotHypergeometric, Undecided
from ..reading.problems.problem import Goal
from .compact import choosing
from .finite import (
    constant_range,
    one_variable,
    plain_telescoping,
    term_by_term,
    whole_parts,
)
from .identities import induction, integral_sequences, series_values
from .infinite import bailey_pairs, dirichlet, hypergeometric_form, iterated, named_function
from .integers import everywhere, formulas, inductions
from .placeholders import angles, bases, large_numbers
from .readings import integer_rule
from .route import UNSUPPORTED, Route

_SUMS = Goal.VALUE | Goal.RECURRENCE | Goal.CONVERGENCE

# For a problem as it was typed.
TYPED = (
    Route(integral_sequences.verdict, Goal.VERDICT),
    Route(angles.value, Goal.VALUE),
    Route(bases.value, Goal.VALUE),
    Route(whole_parts.value, Goal.VALUE),
    Route(large_numbers.value, Goal.VALUE),
    Route(large_numbers.verdict, Goal.VERDICT),
    # These two fix a reading of each symbol, and so lead to the rows below.
    Route(choosing.value, Goal.VALUE),
    Route(integer_rule.in_some_reading, ~Goal(0)),
    Route(large_numbers.recurrence, Goal.RECURRENCE, after=(Undecided,)),
    Route(bases.value_at_any_slope, Goal.VALUE, after=(Undecided,)),
    Route(plain_telescoping.value, Goal.VALUE, after=(NotHypergeometric,)),
    Route(named_function.value, Goal.VALUE, after=(NoClosedForm, Undecided)),
    Route(series_values.verdict, Goal.VERDICT, after=UNSUPPORTED),
    Route(series_values.finite_verdict, Goal.VERDICT, after=(NotHypergeometric,)),
    Route(iterated.from_inside_out, _SUMS | Goal.VERDICT, after=UNSUPPORTED),
    Route(iterated.exchanged, _SUMS, after=UNSUPPORTED),
    Route(iterated.by_diagonals, _SUMS, after=UNSUPPORTED),
    Route(dirichlet.in_zeta_values, _SUMS, after=UNSUPPORTED),
    Route(bailey_pairs.in_theta_series, Goal.VALUE | Goal.RECURRENCE, after=UNSUPPORTED),
)
# For a fixed problem.
FIXED = (
    Route(constant_range.value, Goal.VALUE),
    Route(term_by_term.value, Goal.VALUE, after=(NotHypergeometric,)),
    Route(formulas.value, Goal.VALUE),
    Route(everywhere.recurrence, Goal.RECURRENCE),
    Route(inductions.verdict, Goal.VERDICT),
    Route(one_variable.value, Goal.VALUE),
    Route(one_variable.recurrence, Goal.RECURRENCE),
    Route(induction.verdict, Goal.VERDICT),
    Route(hypergeometric_form.series, Goal.PFQ | Goal.FORMAL_PFQ),
    Route(hypergeometric_form.convergence, Goal.CONVERGENCE),
)
