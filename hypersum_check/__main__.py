"""The command."""

from __future__ import annotations

import argparse
import sys
from importlib.util import find_spec

from .documents import SECONDS, Outcome, Status
from .errors import LIMITS
from .watch import watched


def _outcome(path: str, seconds: float) -> Outcome:
    if find_spec("flint") is None:
        return Outcome(Status.UNREADABLE, ["Not read: the checker needs python-flint; install it with pip."])
    try:
        with open(path, encoding="utf-8") as file:
            text = file.read(LIMITS["characters"] + 1)
    except (OSError, UnicodeError) as error:
        return Outcome(Status.UNREADABLE, [f"Not read: {error}."])
    return watched(text, seconds)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="hypersum-check",
        description="Check a proof that sage_hypersum has exported.",
        epilog="Exits with 0 for proved, 1 for rejected, 2 for not read, and 3 for proved but for the cited steps.",
    )
    parser.add_argument("file")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="give up after this time (%(default)g)")
    arguments = parser.parse_args()
    status, lines = _outcome(arguments.file, arguments.seconds)
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
    return status


if __name__ == "__main__":
    sys.exit(main())
