"""With this file here, the tests in the folders can import the judges and generators beside it."""

import strict_gate  # noqa: F401
