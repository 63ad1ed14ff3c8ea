r"""
Symbolic summation for SageMath, with answers that are proved for the sum as it was typed.

EXAMPLES::

    sage: from sage_hypersum import *
    sage: n, k = var("n k")
    sage: hypersum(binomial(n, k)^2, (k, 0, n))
    binomial(2*n, n)
    sage: sum_recurrence(binomial(n, k)^3, (k, 0, n))
    (n + 2)^2*S(n + 2) - (7*n^2 + 21*n + 16)*S(n + 1) - 8*(n + 1)^2*S(n) == 0 for n >= 0

The public names are those in ``__all__``. The modules that define them are private.
"""

import sys

# Sage's modules import each other in circles that only this entry point resolves.
import sage.all  # noqa: F401

from ._hosts import mend_numerical_values
from ._limits import hypersum_limits
from .api.antidifferences import additive_decomposition, dispersion_set, gosper, gosper_degree_bound, gosper_form
from .api.closed_form import ClosedForm
from .api.continuous.differential_equation import DifferentialEquation, sum_differential_equation
from .api.continuous.integration import almkvist_zeilberger, integral_recurrence
from .api.continuous.q_limit import q_limit
from .api.hypergeometric_term import HypergeometricTerm, ProperParts, QHypergeometricTerm
from .api.index_free import fasenmyer, wegschaider
from .api.plotting import animate_search, animate_structure_sets, plot_structure_set, plot_support
from .api.proof import Proof, prove
from .api.recurrence import Recurrence
from .api.solving import petkovsek, polynomial_solutions, rational_solutions, recurrent_sequence, solve_recurrence
from .api.structure_set import ProperTerm, StructureSet
from .api.summation import as_hypergeometric, closed_form, convergence_conditions, hypersum, sum_recurrence
from .api.telescoper import Telescoper, zeilberger
from .api.term_forms import (
    BasicSeries,
    basic_hypergeometric_parameters,
    basic_hypergeometric_term,
    simplify_combinatorial,
)
from .api.term_recurrence import CertificateRecurrence, TermRecurrence
from .errors import (
    DivergentSum,
    HypersumError,
    HypersumWarning,
    InvalidInput,
    NoClosedForm,
    NoTelescoper,
    NotHypergeometric,
    NotSummable,
    Undecided,
    UndefinedSum,
)
from .functions import q_analogues
from .functions.q_analogues import qbinomial, qbracket, qfactorial, qgamma, qpochhammer
from .functions.rising import pochhammer

# A q-function that was saved in format 1 names this module.
sys.modules[f"{__name__}.q_functions"] = q_analogues

mend_numerical_values()

__version__ = "0.1.0"

__all__ = [
    "BasicSeries",
    "CertificateRecurrence",
    "ClosedForm",
    "DifferentialEquation",
    "DivergentSum",
    "HypergeometricTerm",
    "HypersumError",
    "HypersumWarning",
    "InvalidInput",
    "NoClosedForm",
    "NoTelescoper",
    "NotHypergeometric",
    "NotSummable",
    "Proof",
    "ProperParts",
    "ProperTerm",
    "QHypergeometricTerm",
    "Recurrence",
    "StructureSet",
    "Telescoper",
    "TermRecurrence",
    "Undecided",
    "UndefinedSum",
    "additive_decomposition",
    "almkvist_zeilberger",
    "animate_search",
    "animate_structure_sets",
    "as_hypergeometric",
    "basic_hypergeometric_parameters",
    "basic_hypergeometric_term",
    "closed_form",
    "convergence_conditions",
    "dispersion_set",
    "fasenmyer",
    "gosper",
    "gosper_degree_bound",
    "gosper_form",
    "hypersum",
    "hypersum_limits",
    "integral_recurrence",
    "petkovsek",
    "plot_structure_set",
    "plot_support",
    "pochhammer",
    "polynomial_solutions",
    "prove",
    "q_limit",
    "qbinomial",
    "qbracket",
    "qfactorial",
    "qgamma",
    "qpochhammer",
    "rational_solutions",
    "recurrent_sequence",
    "simplify_combinatorial",
    "solve_recurrence",
    "sum_differential_equation",
    "sum_recurrence",
    "wegschaider",
    "zeilberger",
]
