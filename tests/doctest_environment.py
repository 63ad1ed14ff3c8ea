"""The names that the doctests start with: Sage's and the package's."""

from sage.repl.ipython_kernel.all_jupyter import *  # noqa: F403

from sage_hypersum import *  # noqa: F403

__import__("strict_gate")
