"""Importing this makes each difference at the gate a failure."""

from sage_hypersum.gate import exit

exit.mode = exit.Mode.STRICT
