"""Timing the Zeilberger package of the system's Maxima."""

import os
import re
import shutil
import subprocess

from sage.all import SR, factorial

from sage_hypersum import pochhammer

# A run that takes longer counts as this long.
LIMIT = 60.0


def _run(*arguments):
    # passagemath brings a Maxima of its own and points the environment at it; the peer is the system's.
    program = shutil.which("maxima", path=os.defpath)
    if program is None:
        raise SystemExit("Maxima is needed: apt-get install maxima maxima-share")
    command = ["timeout", str(LIMIT + 3), program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, env={"PATH": os.defpath})


def version():
    return _run("--version").stdout.strip()


def time_zeilberger(term, repeats=1):
    """
    The seconds of a run inside Maxima, whose clock is coarse, and the order found.

    The order is ``None`` past the limit, and both are after an error.
    """
    start, length = SR.wild(0), SR.wild(1)
    typed = term.subs({pochhammer(start, length): factorial(start + length - 1) / factorial(start - 1)})
    program = (
        "display2d: false$ load(zeilberger)$ max_ord: 30$ before: elapsed_real_time()$ "
        f"thru {repeats} do found: Zeilberger({typed}, k, n)$ "
        'print("RESULT", elapsed_real_time() - before, length(found[1][2]) - 1)$'
    )
    run = _run("--very-quiet", "--batch-string", program)
    found = re.search(r"^RESULT (\S+) (\d+)", run.stdout, re.MULTILINE)
    if found and "an error" not in run.stdout:
        return min(float(found[1]), LIMIT) / repeats, int(found[2])
    if run.returncode == 124:
        return LIMIT, None
    if "an error" in run.stdout and "RESULT" in run.stdout:
        return None, None
    raise RuntimeError(f"Maxima failed on {typed}:\n{run.stdout[-500:]}")
