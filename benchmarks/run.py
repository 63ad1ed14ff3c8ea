"""Time the package beside its peers: ``python benchmarks/run.py [TABLE ...]``."""

import sys
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

import maxima_peer
import operators
import release_peer
import series_peers
import sum_peers
from measuring import isolated, seconds
from sage.all import binomial, factorial, list_plot
from terms import CLOSED, EVERYDAY, GENERATED, TWO_PARAMETERS, k, n, small

from hypersum_check import regions, syntax
from hypersum_check.documents import Status, check
from hypersum_check.polynomials import FlintRing
from sage_hypersum import (
    NoClosedForm,
    closed_form,
    gosper,
    hypersum,
    petkovsek,
    sum_recurrence,
    zeilberger,
)
from sage_hypersum.gate import exit

PLOT = Path(__file__).parent.parent / "doc" / "order.png"


def alternating(slope):
    return (-1) ** k * binomial(n, k) * binomial(slope * k, n)


def with_certificate(term):
    telescoper = zeilberger(term, n, k)
    telescoper.coefficients(), telescoper.certificate()
    return telescoper


def low_orders():
    """The first ten different small terms of order 1 or 2, without parameters and with them."""
    terms = {}
    for first in (0, 1):
        found = {str(small(seed)): seed for seed in reversed(range(first, 200, 2))}
        seeds = (seed for seed in sorted(found.values()) if zeilberger(small(seed), n, k).order() in (1, 2))
        terms |= {f"seed {seed}": small(seed) for seed in islice(seeds, 10)}
    return terms


def against_maxima(terms, repeats=1):
    print(f"zeilberger with its certificate beside {maxima_peer.version()}\n")
    print("| Term | Order | Maxima (s) | Ours (s) | Ratio |\n|---|---|---|---|---|")
    ratios = []
    for name, term in terms.items():
        (peer, peer_order), order = maxima_peer.time_zeilberger(term, repeats), zeilberger(term, n, k).order()
        if peer_order not in (order, None):
            raise RuntimeError(f"the order for {name} is {order}, and Maxima finds {peer_order}")
        ours = seconds(lambda term=term: with_certificate(term))
        if peer is None:
            print(f"| {name} | {order} | error | {ours:.3f} | |", flush=True)
            continue
        ratios.append(peer / ours)
        shown = f"{peer:.{2 + (repeats > 1)}f}" if peer_order is not None else f"over {peer:.0f}"
        print(f"| {name} | {order} | {shown} | {ours:.3f} | {peer / ours:.1f} |", flush=True)
    print(f"| geometric mean | | | | {geometric_mean(ratios):.1f} |")


def against_release(kind):
    times = release_peer.both_times(kind)
    print(f"{kind} beside commit {release_peer.RELEASE}\n")
    print("| Term | Order | Release (s) | Ours (s) | Ratio |\n|---|---|---|---|---|")
    if kind == "everyday":
        times = {f"median of {len(times)}": tuple(map(median, zip(*times.values())))}
    for name, (order, theirs, ours) in times.items():
        print(f"| {name} | {order} | {theirs:.3f} | {ours:.3f} | {theirs / ours:.1f} |")
    print(f"| geometric mean | | | | {geometric_mean(theirs / ours for _, theirs, ours in times.values()):.1f} |")


def closed_forms():
    print(f"{len(CLOSED)} sums with a closed form; a run over {sum_peers.LIMIT:.0f} s gives none\n")
    print("| Function | Right | Wrong or undefined | No closed form | Median (s) | Slowest (s) |")
    print("|---|---|---|---|---|---|")
    for name, summer in sum_peers.SUMMERS.items():
        summer(k * (k + 2) * 3**k, CLOSED[0][1])  # loads what it needs
        outcomes, times = zip(*(sum_peers.attempt(summer, *case) for case in CLOSED))
        counts = " | ".join(str(outcomes.count(x)) for x in ("right", "wrong", "none"))
        print(f"| {name} | {counts} | {median(times):.3f} | {max(times):.2f} |", flush=True)


def gate_cost():
    def least(function, case, mode):
        exit.mode = mode
        return seconds(lambda: function(*case[:2]), 1)

    print(f"The median of {len(CLOSED)} everyday sums. The sides take turns seven times, and the least time counts\n")
    print("| Function | Gate off (ms) | Gate on (ms) | Ratio | Most that it adds (ms) |\n|---|---|---|---|---|")
    for function in (hypersum, closed_form, sum_recurrence):
        runs = [
            [[least(function, x, mode) for mode in (exit.Mode.OFF, exit.Mode.ON)] for _ in range(7)] for x in CLOSED
        ]
        off, on = zip(*(map(min, zip(*run)) for run in runs))
        row = f"{1000 * median(off):.1f} | {1000 * median(on):.1f} | {median(on) / median(off):.2f}"
        print(f"| {function.__name__} | {row} | {1000 * max(y - x for x, y in zip(off, on)):.0f} |", flush=True)


def checking():
    kinds = {
        "closed forms": [(closed_form, case[:2]) for case in CLOSED],
        "two integers": [(closed_form, case) for case in TWO_PARAMETERS],
        "recurrences": [(sum_recurrence, (term, (k, 0, n))) for term, order in EVERYDAY.values() if order <= 3],
    }
    print("Medians, of the time for the answer, for its export, and for the checker on that\n")
    print("| Kind | Sums | Cited | Answer (s) | Export (s) | Check (s) | Check over answer |\n" + "|---" * 7 + "|")
    rows = {kind: [_checking_row(*call) for call in calls] for kind, calls in kinds.items()}
    for kind, found in {**rows, "all": [x for some in rows.values() for x in some]}.items():
        cited, *times = zip(*found)
        print(f"| {kind} | {len(found)} | {sum(cited)} | {' | '.join(f'{median(x):.3f}' for x in times)} |")


def _checking_row(function, arguments):
    with TemporaryDirectory() as folder:
        exporting = seconds(partial(function(*arguments).proof().export, path := Path(folder) / "proof.json"), 1)
        run = isolated(partial(_checked_afresh, path.read_text()), 600)
    answer = seconds(partial(function, *arguments))
    return run.value != Status.PROVED, answer, exporting, run.seconds, run.seconds / answer


def _checked_afresh(text):
    """The export has filled the checker's caches."""
    syntax._parsed.cache_clear()
    regions._eliminated.cache_clear()
    return check(text, FlintRing).status


def named_series():
    print(f"Right answers, and in brackets wrong ones; a run over {series_peers.LIMIT:.0f} s gives none\n")
    print(f"| Kind | Sums | {' | '.join(series_peers.SUMMERS)} |\n|---|---|{'---|' * len(series_peers.SUMMERS)}")
    rows = {kind: [series_peers.outcomes(*case) for case in cases] for kind, cases in series_peers.KINDS.items()}
    for kind, outcomes in {**rows, "all": [x for row in rows.values() for x in row]}.items():
        counts = (f"{x.count('right')} ({x.count('wrong')})" for x in zip(*outcomes))
        print(f"| {kind} | {len(outcomes)} | {' | '.join(counts)} |")


def two_parameters():
    def closed(case):
        if hypersum(*case).has(k):
            raise RuntimeError(f"the sum of {case[0]} is not closed")

    times = [seconds(lambda case=case: closed(case)) for case in TWO_PARAMETERS]
    print("| Sums with two integer parameters | Median (s) | Slowest (s) |\n|---|---|---|")
    print(f"| {len(times)} | {median(times):.3f} | {max(times):.2f} |")


def with_memory(title, cases):
    print(f"{title}\n\n| Work | Time (s) | Peak memory (MB) | Length of the answer |\n|---|---|---|---|")
    for name, work in cases.items():
        run = isolated(work, 300, lambda answer: len(str(answer)))
        if run.value is None:
            raise RuntimeError(f"{name} gave no answer")
        print(f"| {name} | {run.seconds:.3f} | {run.megabytes:.0f} | {run.value} |", flush=True)


def heavy():
    def certificate(term):
        return lambda: with_certificate(term).certificate()

    def refused(term):
        with suppress(NoClosedForm):
            closed_form(term, (k, 0, n))
            raise RuntimeError(f"the sum of {term} has no closed form")
        return NoClosedForm.__name__

    apery = sum_recurrence(EVERYDAY["apery"][0], (k, 0, n))
    cases = {
        "telescoper of power-30": lambda: zeilberger(binomial(n, k) ** 30, n, k).order(),
        "certificate of power-16": certificate(binomial(n, k) ** 16),
        "certificate of power-20": certificate(binomial(n, k) ** 20),
        "certificate of power-7-over-linear": certificate(binomial(n, k) ** 7 / (2 * n + 3 * k)),
        "certificate of alternating-20": certificate(alternating(20)),
        "closed form of alternating-20": lambda: hypersum(alternating(20), (k, 0, n)),
        "no closed form of power-10": lambda: refused(binomial(n, k) ** 10),
        "the last of 10000 Apéry numbers": lambda: apery.terms(10000)[-1],
    }
    with_memory("Heavy work", cases)


def growth():
    kinds = {
        "gosper of k^{}*2^k": (30, lambda d: gosper(k**d * 2**k, k)),
        "hypersum of k^{}": (30, lambda d: hypersum(k**d, (k, 0, n))),
        "hypersum of k^{}*binomial(n, k)": (30, lambda d: hypersum(k**d * binomial(n, k), (k, 0, n))),
        "gosper of 1/(k*(k + {}))": (40, lambda d: gosper(1 / (k * (k + d)), k)),
        "hypersum of 1/(k*(k + {}))": (40, lambda d: hypersum(1 / (k * (k + d)), (k, 1, n))),
        "binomial(N, k)^3 up to N = {}": (1000, lambda d: hypersum(binomial(d, k) ** 3, (k, 0, d))),
        "1/factorial(k) up to {}": (1000, lambda d: hypersum(1 / factorial(k), (k, 0, d))),
    }
    cases = {
        name.format(size): lambda work=work, size=size: work(size)
        for name, (usual, work) in kinds.items()
        for size in (usual, 10 * usual)
    }
    with_memory("Ten times the usual size", cases)


def hypergeometric_solutions():
    print("petkovsek on order 4 with 20 linear factors at each end: the slowest of five operators (s)\n")
    print(f"| Denominators of the roots | {' | '.join(operators.KINDS)} |\n|---|{'---|' * len(operators.KINDS)}")

    def one(kind, denominators, seed):
        coefficients, quotient = operators.operator(kind, denominators, seed)
        equation = operators.equation(coefficients)
        if len(petkovsek(*equation)) != (quotient is not None):
            raise RuntimeError(f"the number of solutions is wrong for {kind}, {denominators}, {seed}")
        return seconds(lambda: petkovsek(*equation), 1)

    for name, denominators in operators.DENOMINATORS.items():
        times = [max(one(kind, denominators, seed) for seed in range(5)) for kind in operators.KINDS]
        print(f"| {name} | {' | '.join(f'{x:.2f}' for x in times)} |", flush=True)


def plot_orders():
    def curve(terms, label, color):
        points = []
        for term in terms:
            run = isolated(lambda term=term: with_certificate(term), 120, lambda telescoper: int(telescoper.order()))
            points.append((run.value, run.seconds))
        return list_plot(points, plotjoined=True, marker="o", color=color, legend_label=label)

    powers = curve([binomial(n, k) ** p for p in range(2, 21, 2)], r"$\binom{n}{k}^p$", "navy")
    slopes = curve(map(alternating, range(2, 21, 2)), r"$(-1)^k \binom{n}{k} \binom{pk}{n}$", "darkorange")
    options = {"scale": "semilogy", "frame": True, "axes": False, "gridlines": True, "axes_labels_size": 1.1}
    labels = ["order of the telescoper", "seconds, with the certificate"]
    (powers + slopes).save(str(PLOT), axes_labels=labels, ticks=[2, None], figsize=(6, 3.6), **options)
    print(f"The plot of time against order is in {PLOT.name}")


TABLES = {
    "maxima": lambda: against_maxima({name: term for name, (term, _) in EVERYDAY.items()}),
    "generated": lambda: against_maxima(GENERATED),
    "low": lambda: against_maxima(low_orders(), repeats=20),
    "closed": closed_forms,
    "gate": gate_cost,
    "checking": checking,
    "series": named_series,
    "integers": two_parameters,
    "heavy": heavy,
    "growth": growth,
    "petkovsek": hypergeometric_solutions,
    **{kind: partial(against_release, kind) for kind in ("orders", "q", "multiple", "everyday")},
    "plot": plot_orders,
}

if __name__ == "__main__":
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
        print()
