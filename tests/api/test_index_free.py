"""The boxes of a search, and certificates that say nothing about the sum."""

from itertools import islice

from sage.all import SR, binomial

from sage_hypersum import (
    ProperTerm,
    StructureSet,
    animate_structure_sets,
    fasenmyer,
    wegschaider,
)

n, k, j, a, q = SR.var("n k j a q")


def test_boxes():
    term = ProperTerm(binomial(n, k) ** 2, n, [k])
    assert list(islice(term.structure_sets("boxes"), 3)) == [StructureSet.box(*x) for x in ((1, 0), (1, 1), (2, 1))]
    for box, hull in islice(zip(term.structure_boxes(), term.structure_sets()), 5):
        assert box.p_maximal(binomial(n, k) ** 2, n, [k]) == hull
    assert fasenmyer(binomial(n, k) ** 2, n, [k], strategy="boxes")[0].verify()
    sizes = [len(x) for x in islice(term.structure_sets(), 30)]
    assert len(animate_structure_sets(binomial(n, k) ** 2, n, [k], 10)) == sum(size <= 10 for size in sizes)


def test_trivial_principal_parts_are_kept_on_request():
    arguments = (binomial(n, k), n, [k], StructureSet.box(1, 2), 0)
    kept = wegschaider(*arguments, trivial=True)
    assert all(x.principal_part() for x in wegschaider(*arguments)) and all(x.verify() for x in kept)
    assert sorted(bool(x.principal_part()) for x in kept) == [False, True]
