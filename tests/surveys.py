"""Running many seeded cases, each in a process of its own, and counting the outcomes."""

import multiprocessing
import sys
from collections import Counter

import strict_gate  # noqa: F401


def _attempt(family, seed, pipe):
    make, check = family
    try:
        pipe.send(check(*make(seed)))
    except AssertionError as error:
        pipe.send(f"WRONG {error}"[:300])
    except Exception as error:
        pipe.send(f"ERROR {error!r}"[:300])


def survey(family, seeds, seconds=60):
    counts, context = Counter(), multiprocessing.get_context("fork")
    for seed in seeds:
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=_attempt, args=(family, seed, sender))
        child.start()
        outcome = receiver.recv() if receiver.poll(seconds) else f"TIMEOUT after {seconds} s"
        child.kill()
        child.join()
        if not outcome.startswith("right"):
            print(seed, *family[0](seed), outcome, flush=True)
        counts[outcome if outcome.startswith("right") else outcome.split()[0]] += 1
    return counts


def main(families, seconds=60):
    """The arguments are a family's name and the range of the seeds."""
    for outcome, count in sorted(survey(families[sys.argv[1]], range(*map(int, sys.argv[2:])), seconds).items()):
        print(f"{count:6}  {outcome}")
