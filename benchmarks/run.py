"""Time the package beside its peers: ``python benchmarks/run.py [TABLE ...]``."""

import sys
import time
from statistics import geometric_mean, median

import generic_peer
import maxima_peer
from terms import EVERYDAY, Q_TERMS, SEVERAL, k, n

from sage_hypersum import fasenmyer, wegschaider, zeilberger


def seconds(work, repeats=3):
    """The median time. The package keeps nothing from one call to the next."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def against_maxima():
    print(f"zeilberger beside {maxima_peer.version()}\n")
    print("| Term | Order | Maxima (s) | With certificate (s) | Ratio | Without (s) | Ratio |")
    print("|---|---|---|---|---|---|---|")
    ratios = []
    for name, (term, order) in EVERYDAY.items():
        peer, peer_order = maxima_peer.time_zeilberger(term)
        if zeilberger(term, n, k).order() != order or peer_order not in (order, None):
            raise RuntimeError(f"the order for {name} is not {order}")
        full = seconds(lambda term=term: ((t := zeilberger(term, n, k)).coefficients(), t.certificate()))
        bare = seconds(lambda term=term: zeilberger(term, n, k).coefficients())
        ratios.append((peer / full, peer / bare))
        shown = f"{peer:.2f}" if peer_order is not None else f"over {peer:.0f}"
        print(
            f"| {name} | {order} | {shown} | {full:.3f} | {peer / full:.1f} | {bare:.3f} | {peer / bare:.1f} |",
            flush=True,
        )
    with_certificate, without = (geometric_mean(column) for column in zip(*ratios))
    print(f"| geometric mean | | | | {with_certificate:.1f} | | {without:.1f} |")


def against_generic_kernel(title, cases):
    """Each case has our work, and a function that builds the linear system for the baseline."""
    print(f"{title} beside Sage's generic right_kernel\n")
    print("| Term | System | right_kernel (s) | Ours (s) | Ratio |")
    print("|---|---|---|---|---|")
    ratios = []
    for name, (work, build) in cases.items():
        system, ours = build(), seconds(work)
        peer = generic_peer.time_kernel(system)
        ratios.append(peer / ours)
        shown = f"{peer:.3f}" if peer < generic_peer.LIMIT else f"over {peer:.0f}"
        print(
            f"| {name} | {system.nrows()} x {system.ncols()} | {shown} | {ours:.3f} | {peer / ours:.1f} |", flush=True
        )
    print(f"| geometric mean | | | | {geometric_mean(ratios):.1f} |")


def q_terms():
    def case(term, order):
        def work():
            telescoper = zeilberger(term, n, k)
            if telescoper.order() != order:
                raise RuntimeError(f"the order for {term} is {telescoper.order()}, not {order}")
            return telescoper.coefficients(), telescoper.certificate()

        return work, lambda: generic_peer.zeilberger_system(term, n, k, order)

    against_generic_kernel("q-zeilberger", {name: case(*item) for name, item in Q_TERMS.items()})


def several_indices():
    def case(term, indices, box, is_hull, degree):
        def points():
            return box.p_maximal(term, n, indices) if is_hull else box

        def work():
            arguments = (term, n, indices, points())
            if not (fasenmyer(*arguments) if degree is None else wegschaider(*arguments, degree)):
                raise RuntimeError(f"{term} has no recurrence")

        return work, lambda: generic_peer.ansatz_system(term, n, indices, points(), degree)

    against_generic_kernel("fasenmyer and wegschaider", {name: case(*item) for name, item in SEVERAL.items()})


TABLES = {"maxima": against_maxima, "q": q_terms, "multiple": several_indices}

if __name__ == "__main__":
    for table in sys.argv[1:] or TABLES:
        TABLES[table]()
        print()
