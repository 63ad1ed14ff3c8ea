"""The errors of the package: one for each outcome that is not an answer."""

from __future__ import annotations

import inspect
import warnings
from typing import Any


class HypersumError(Exception):
    """The base of every error that the package raises on purpose."""


class InvalidInput(HypersumError, ValueError):
    """An argument is malformed, such as an index that is not a symbol."""


class NotHypergeometric(HypersumError):
    """The input is outside the class of terms. The message names the factor at fault."""


class NotSummable(HypersumError):
    """It is proved that the term has no hypergeometric antidifference."""


class NoTelescoper(HypersumError):
    """It is proved that the term has no telescoper of any order."""


class NoClosedForm(HypersumError):
    """It is proved that no finite sum of (m-fold) hypergeometric terms equals the sequence."""

    def __init__(self, message: str, recurrence: Any = None) -> None:
        super().__init__(message)
        self._recurrence = recurrence

    def recurrence(self) -> Any:
        """
        Return the :class:`Recurrence` that the sequence satisfies.

        EXAMPLES::

            sage: n, k = var("n k")
            sage: try:
            ....:     closed_form(1/binomial(n, k), (k, 0, n))
            ....: except NoClosedForm as error:
            ....:     print(error.recurrence())
            (2*n + 2)*S(n + 1) - (n + 2)*S(n) == 2*n + 2 for n >= 0
        """
        return self._recurrence


class UndefinedSum(HypersumError):
    """A term of the sum has a pole. The message names the point."""


class DivergentSum(HypersumError):
    """An infinite sum does not converge. The message names the criterion that fails."""


class Undecided(HypersumError):
    """A stated limit was reached or a step could not be proved. Nothing is claimed."""


class HypersumWarning(UserWarning):
    """An expression is returned that says less than was asked for."""


def warn(message: str, category: type[Warning] = HypersumWarning) -> None:
    """Give a warning that points at the user's call."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith(f"{__package__}."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class Unsettled(Undecided):
    """Convergence was not decided with the variables as they are read. Another reading may decide it."""


class InfiniteRanges(Undecided):
    """A multiple sum has infinitely many terms, and the engine has no bound for them. Another route may sum it."""


class LaterStep(Undecided):
    """A sum was rewritten, and then no route took what it had become."""


class PossiblePole(Undecided):
    """A pole in an infinite range was neither found nor excluded. No other route may sum past it."""


class SingularIntegrand(UndefinedSum, DivergentSum):
    """An integrand has a pole inside the range, so its integral is undefined, and diverges."""
