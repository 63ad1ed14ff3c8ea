"""Time the package beside its peers: ``python benchmarks/run.py``."""

import time
from statistics import geometric_mean, median

import maxima_peer
from terms import EVERYDAY, k, n

from sage_hypersum import zeilberger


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


if __name__ == "__main__":
    against_maxima()
