"""Pictures of structure sets, of the support of a term, and of the search for a recurrence."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from math import atan2
from typing import Any

from sage.plot.animate import animate
from sage.plot.graphics import Graphics
from sage.plot.line import line
from sage.plot.plot3d.shapes2 import line3d, point3d
from sage.plot.point import point2d
from sage.plot.polygon import polygon2d

from .._limits import check_limit
from .._types import Shape
from ..algebra import polyhedra
from ..errors import InvalidInput
from ..reading.arguments import as_count, as_expression, as_symbol, check_distinct
from ..reading.planning import reader_for, with_space
from ..reading.space import Space
from ..telescoping.hulls import WINDOW, Point, dot
from ..terms.cells import Piecewise, cut
from ..terms.similarity import collect
from .entry import entry_point
from .index_free import trials
from .structure_set import ProperTerm, StructureSet

# Colours that stay apart for readers with any common kind of colour blindness.
_DARK, _BLUE, _ORANGE, _GREY = "#222222", "#0072b2", "#d55e00", "#c8c8c8"


def _dots(points: Sequence[Point], colour: str, label: str | None, size: int = 55, **style: Any) -> Shape:
    if not points:
        return Graphics()
    if len(points[0]) == 3:
        return point3d(points, color=colour, size=size // 5)
    return point2d(points, color=colour, size=size, legend_label=label, legend_color=_DARK, zorder=5, **style)


def _framed(picture: Shape, names: Sequence[str], corners: Iterable[Point], title: str | None = None) -> Shape:
    ranges = [(min(column) - 1, max(column) + 1) for column in zip(*corners)]
    if len(ranges) == 3:
        picture._extra_kwds = {**(picture._extra_kwds or {}), "axes_labels": list(names)}
        return picture
    ticks = [list(range(low, high + 1, (high - low) // 12 + 1)) for low, high in ranges]
    picture.set_axes_range(*(x for low, high in ranges for x in (low + 0.3, high - 0.3)))
    picture.set_legend_options(
        loc=(1.03, 0.7), shadow=False, back_color="white", font_size="small", font_weight="normal"
    )
    picture.set_aspect_ratio("automatic")
    picture._extra_kwds.update(frame=True, axes=False, axes_labels=list(names), axes_labels_size=1.1, ticks=ticks)
    picture._extra_kwds.update(title=title, figsize=(6, 4.5))
    return picture


def _checked_dimension(count: int) -> None:
    if count not in (2, 3):
        raise InvalidInput(f"a picture needs two or three variables, not {count}")


def _faces(hull: Shape) -> Shape:
    """The structure lines or planes, as far as they bound the hull."""
    if hull.ambient_dim() == 2:
        x, y = hull.center()
        corners = sorted(map(tuple, hull.vertices()), key=lambda corner: atan2(corner[1] - y, corner[0] - x))
        edges = (line([tuple(a), tuple(b)], color=_BLUE, thickness=1.5) for a, b in hull.bounded_edges())
        return sum(edges, polygon2d(corners, color=_BLUE, alpha=0.08, thickness=0))
    edges = (line3d([tuple(a), tuple(b)], color=_BLUE, thickness=2) for a, b in hull.bounded_edges())
    return sum(edges, hull.plot(point=False, line=False, polygon={"color": _BLUE, "opacity": 0.12}))


@entry_point
def plot_structure_set(structure_set: Any, F: Any = None, n: Any = None, indices: Any = None) -> Shape:
    """
    Return a picture of a structure set for one or two indices.

    With a term it shows the P-maximal hull too, with its structure lines or planes, and the boundary points.

    EXAMPLES::

        sage: n, i, j = var("n i j")
        sage: plot_structure_set(StructureSet.box(2, 2), binomial(3*n, i)^2, n, [i])
        Graphics object consisting of ... graphics primitives
        sage: plot_structure_set(StructureSet.box(1, 1, 0), binomial(n, i)*binomial(i, j), n, [i, j])
        Graphics3d Object
    """
    return _structure_picture(StructureSet(structure_set), None if F is None else ProperTerm(F, n, indices))


def _structure_picture(shape: StructureSet, term: ProperTerm | None, title: str | None = None) -> Shape:
    points = list(shape)
    _checked_dimension(len(points[0]))
    if term is None:
        return _framed(_dots(points, _DARK, None), ["n", "i", "j"][: len(points[0])], points)
    geometry = term._structure_for(shape)
    hull, maxima = geometry.polyhedron(points, WINDOW), geometry.maxima(points)
    boundary = [point for point in points if any(dot(function, point) == top for function, top in maxima.items())]
    picture = _faces(hull) + _dots([point for point in points if point not in boundary], _DARK, "set")
    picture += _dots(boundary, _ORANGE, "boundary point", marker="D")
    picture += _dots(sorted(geometry.hull(points) - set(points)), _BLUE, "added by the hull", size=30)
    corners = [tuple(x.round() for x in vertex) for vertex in hull.vertices()]
    return _framed(picture, [f"shift of {x}" for x in term.variables()], corners, title)


@entry_point
def plot_support(F: Any, *ranges: Any) -> Shape:
    """
    Return a picture of the lattice points where ``F`` is nonzero, zero and undefined.

    INPUT:

    - ``F`` -- a hypergeometric or q-hypergeometric term
    - ``ranges`` -- two or three of ``(variable, low, high)``, with integer bounds

    EXAMPLES::

        sage: n, k, j = var("n k j")
        sage: plot_support(binomial(n, k)/(k - 3), (n, -5, 8), (k, -3, 8))
        Graphics object consisting of 3 graphics primitives
        sage: plot_support(binomial(n, k)*binomial(k, j), (n, 0, 3), (k, 0, 3), (j, 0, 3))
        Graphics3d Object
    """
    _checked_dimension(len(ranges))
    if not all(
        isinstance(r, (tuple, list)) and len(r) == 3 and all(hasattr(x, "__index__") for x in r[1:]) for r in ranges
    ):
        raise InvalidInput("each range of a picture is (variable, low, high), with integer bounds")
    symbols, term = [as_symbol(r[0], "a variable") for r in ranges], as_expression(F)
    check_distinct(symbols)
    sides = [range(int(low), int(high) + 1) for _, low, high in ranges]
    check_limit("terms", 20 * len(sides[0]) * len(sides[1]) * len(sides[-1]) ** (len(sides) - 2), "20 times the points")
    kinds: dict[str, list[Point]] = {"nonzero": [], "zero": [], "undefined": []}

    def classify(space: Space) -> dict[Point, Piecewise]:
        everywhere = polyhedra.Polyhedron(space.rank)
        whole = cut(space.shift, reader_for(space, region=everywhere).node(term), everywhere)
        images = ({i: (*[0] * space.rank, x) for i, x in enumerate(point)} for point in product(*sides))
        return {point: whole.substitute(image, space.shift) for point, image in zip(product(*sides), images)}

    for point, value in with_space(symbols, [term], classify).items():
        kinds["undefined" if value.gaps else "nonzero" if collect([p.term for p in value.pieces]) else "zero"].append(
            point
        )
    picture = _dots(kinds["nonzero"], _BLUE, "nonzero") + _dots(kinds["undefined"], _ORANGE, "undefined", marker="X")
    picture += _dots(kinds["zero"], _GREY, "zero", size=15)
    return _framed(picture, [repr(x) for x in symbols], [tuple(side[end] for side in sides) for end in (0, -1)])


@entry_point
def animate_search(F: Any, n: Any, indices: Any, degree: int | None = None, strategy: str = "size") -> Shape:
    """
    Return an animation of the structure sets that are tried, up to the first that has a recurrence.

    The search is that of :func:`fasenmyer`, or with a ``degree`` that of :func:`wegschaider`.
    Sage needs ImageMagick or ffmpeg to show an animation.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: len(animate_search(binomial(n, k)^2, n, [k]))
        2
    """
    term, tried = ProperTerm(F, n, indices), []
    _checked_dimension(len(term.variables()))
    for label, trial in trials(term, None, None if degree is None else as_count(degree, "the degree"), strategy):
        is_found = any(trial.operators(most=1))
        equations, unknowns = trial.ansatz.size
        outcome = "a recurrence" if is_found else "none"
        tried.append((StructureSet(trial.points), f"{label}: {equations} equations, {unknowns} unknowns, {outcome}"))
        if is_found:
            break
    return _animation(term, tried)


@entry_point
def animate_structure_sets(F: Any, n: Any, indices: Any, size: int) -> Shape:
    """
    Return an animation of all P-maximal hulls of boxes that have at most ``size`` points, the smallest first.

    EXAMPLES::

        sage: n, k = var("n k")
        sage: len(animate_structure_sets(binomial(n, k)^2, n, [k], 12))
        3
    """
    term, most = ProperTerm(F, n, indices), as_count(size, "the size")
    _checked_dimension(len(term.variables()))
    check_limit("unknowns", most, "the size of a structure set")
    hulls = sorted(term._hulls("size", lambda points: len(points) <= most), key=lambda item: len(item[1]))
    if not hulls:
        raise InvalidInput(f"every structure set of the term has more than {most} points")
    return _animation(term, [(StructureSet(x), f"hull of the box {sides}: {len(x)} points") for sides, x in hulls])


def _animation(term: ProperTerm, tried: Sequence[tuple[StructureSet, str]]) -> Shape:
    frames = [_structure_picture(shape, term, title) for shape, title in tried]
    if len(term.variables()) == 2:
        corners = [point for shape, _ in tried for point in shape]
        names = [f"shift of {x}" for x in term.variables()]
        frames = [_framed(frame, names, corners, title) for frame, (_, title) in zip(frames, tried)]
    return animate(frames)
