"""Pictures."""

from sage.all import SR, binomial

from sage_hypersum import StructureSet, animate_search, plot_structure_set, plot_support

n, i, j, k, m, a, b, x, q = SR.var("n i j k m a b x q")


def test_pictures_show_the_right_points(tmp_path):
    def dots(picture):
        return {part.options()["legend_label"]: len(part.xdata) for part in picture if "Point" in type(part).__name__}

    hull = plot_structure_set(StructureSet.box(2, 2), binomial(3 * n, k) ** 2, n, [k])
    assert dots(hull) == {"set": 3, "boundary point": 6, "added by the hull": 9}
    support = plot_support(binomial(n, k) / (k - 1), (n, 0, 3), (k, 0, 3))
    assert dots(support) == {"nonzero": 7, "undefined": 4, "zero": 5}
    frames = animate_search(binomial(n, k) ** 3, n, [k])
    for place, picture in enumerate((hull, support, frames[len(frames) - 1])):
        picture.save(str(tmp_path / f"{place}.png"))
        assert (tmp_path / f"{place}.png").stat().st_size > 5000
