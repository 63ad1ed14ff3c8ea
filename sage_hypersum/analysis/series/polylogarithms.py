r"""
Multiple polylogarithms with signs, reduced to classical ones by linear algebra.

An *index* `((s_1, x_1), \dots)` stands for the sum of `\prod x_i^{m_i}/m_i^{s_i}` over `m_1 > m_2 > \dots > 0`, with
a further factor `y^{m_1}`. That is an iterated integral from 0 to `y`, whose *word* has the letter 0 for `dt/t` and
`c` for `c\,dt/(1 - ct)`. Integrals multiply by shuffling their words. At `y = 1` sums also multiply by merging their
indices, and the two products give linear relations. A value is sought among the products of known ones, modulo those
relations. What is not found there is left undecided.

EXAMPLES::

    sage: k = var("k"); hypersum(harmonic_number(k)/k^3, (k, 1, oo))
    1/72*pi^4

Source: Ihara, Kaneko and Zagier, *Derivation and double shuffle relations for multiple zeta values* (2006).
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, islice, product
from typing import Any, NamedTuple

from sage.functions.log import log, polylog
from sage.functions.transcendental import zeta
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..._types import Expression
from ...algebra.multiples import Multiples, added
from ...expressions.parts import rational_value
from .families.known import HALF

Index = tuple[tuple[int, int], ...]
Word = tuple[int, ...]
# The images of the letters 0 and 1 under a change of the variable.
_Images = tuple[dict[int, int], ...]

# More words than this in one weight make the linear system take minutes.
_WORDS = 520
# The changes that fix 0, take a singular point to one, and keep the unit disc off the cut of polylog.
_CHANGES: list[tuple[Callable[[Expression], Expression], _Images]] = [
    (lambda y: y, ({0: 1}, {1: 1})),
    (lambda y: -y, ({0: 1}, {-1: 1})),
    (lambda y: y / (y - 1), ({0: 1, 1: 1}, {1: -1})),
    (lambda y: y / (y + 1), ({0: 1, -1: 1}, {-1: -1})),
    (lambda y: 2 * y / (y + 1), ({0: 1, -1: 1}, {1: 1, -1: -1})),
    (lambda y: 2 * y / (y - 1), ({0: 1, 1: 1}, {-1: 1, 1: -1})),
]
_TO_ONE_HALF = _CHANGES[3][1]
# (1 - t)/(1 + t) exchanges 0 and 1, so it reverses a word. The last image is that of the letter -1.
_REFLECTION: _Images = ({1: 1, -1: -1}, {0: 1, -1: 1}, {-1: 1})


def _led(first: Any, multiples: Multiples) -> tuple[Multiples, int]:
    return {(first, *rest): x for rest, x in multiples.items()}, 1


def _interleaved(first: tuple[Any, ...], second: tuple[Any, ...], merges: bool) -> Multiples:
    @cache
    def rest(i: int, j: int) -> Multiples:
        if i == len(first) or j == len(second):
            return {first[i:] + second[j:]: 1}
        parts = [_led(first[i], rest(i + 1, j)), _led(second[j], rest(i, j + 1))]
        return added(parts + ([_led(merged(first[i], second[j]), rest(i + 1, j + 1))] if merges else []))

    return rest(0, 0)


def merged(first: tuple[int, int], second: tuple[int, int]) -> tuple[int, int]:
    return first[0] + second[0], first[1] * second[1]


def multiplied(first: Multiples, second: Multiples, are_indices: bool) -> Multiples:
    return added((_interleaved(a, b, are_indices), x * y) for a, x in first.items() for b, y in second.items())


def _word(index: Index) -> Word:
    signs = accumulate((sign for _, sign in index), operator.mul)
    return tuple(letter for (order, _), sign in zip(index, signs) for letter in (*[0] * (order - 1), sign))


def _words(indices: Multiples) -> Multiples:
    return {_word(index): x for index, x in indices.items()}


def _changed(word: Word, images: _Images) -> Multiples:
    choices = product(*(images[letter].items() for letter in word))
    return {tuple(letter for letter, _ in choice): prod(x for _, x in choice) for choice in choices}


def _classical(order: int) -> Word:
    return (*[0] * (order - 1), 1)


def _indices(weight: int, depth: int, signs: Sequence[int]) -> Iterator[Index]:
    if not weight:
        yield ()
    for order, sign in product(range(1, weight + 1), signs) if depth else ():
        yield from (((order, sign), *rest) for rest in _indices(weight - order, depth - 1, signs))


def _converges(index: Index) -> bool:
    return index[:1] != ((1, 1),)


def _regularised(index: Index) -> Multiples:
    """The constant term of the partial sums, as a polynomial in the harmonic number."""
    if _converges(index):
        return {index: QQ.one()}
    others = _interleaved(index[:1], index[1:], True)
    count = others.pop(index)
    return added((_regularised(other), -QQ(x) / count) for other, x in others.items())


def _relations(weight: int, depth: int, signs: Sequence[int]) -> Iterator[Multiples]:
    for part in range(1, weight // 2 + 1):
        for first in (x for x in _indices(part, depth - 1, signs) if part == 1 or _converges(x)):
            for second in filter(_converges, _indices(weight - part, depth - len(first), signs)):
                sums = _words(_interleaved(first, second, True))
                yield added([(sums, 1), (_interleaved(_word(first), _word(second), False), -1)])
    for index in filter(_converges, _indices(weight, depth, signs)) if len(signs) > 1 and depth == weight else ():
        yield added([(_changed(_word(index)[::-1], _REFLECTION), 1), ({_word(index): 1}, -1)])
    for index in filter(_converges, _indices(weight, depth, [1])) if len(signs) > 1 else ():
        even = {tuple(zip((order for order, _ in index), xs)): 1 for xs in product(signs, repeat=len(index))}
        yield _words(added([(even, 2 ** (weight - len(index))), ({index: 1}, -1)]))


class _Known(NamedTuple):
    value: Expression
    words: Multiples
    weight: int
    depth: int = 1


def _products(known: Sequence[_Known], weight: int, depth: int) -> Iterator[tuple[Expression, Multiples]]:
    if not weight:
        yield SR.one(), {(): 1}
    for place, first in enumerate(known):
        if first.weight <= weight and first.depth <= depth:
            for value, words in _products(known[place:], weight - first.weight, depth - first.depth):
                yield first.value * value, multiplied(first.words, words, False)


def _solved(target: Multiples, spanning: Sequence[tuple[Expression, Multiples]]) -> Expression | None:
    """The target in the earliest of the spanning values."""
    columns = [*(words for _, words in spanning), target]
    rows = {word: i for i, word in enumerate({word: None for column in columns for word in column})}
    entries = {(rows[word], j): x for j, column in enumerate(columns) for word, x in column.items()}
    echelon = matrix(QQ, len(rows), len(columns), entries, sparse=False).echelon_form()
    if len(spanning) in (pivots := echelon.pivots()):
        return None
    return sum((echelon[i, -1] * spanning[j][0] for i, j in enumerate(pivots)), SR.zero())


def _constant(words: Multiples, weight: int) -> Expression | None:
    signs = (1, -1) if any(-1 in word for word in words) else (1,)
    known = [_Known(zeta(SR(s)), {_classical(s): 1}, s) for s in range(weight, 1, -1)]
    if len(signs) > 1:
        known.append(_Known(-log(SR(2)), {(-1,): 1}, 1))
        known += [
            _Known(polylog(s, HALF), _changed(_classical(s), _TO_ONE_HALF), s, s) for s in range(4, min(weight, 6) + 1)
        ]
    # The relations of the least depth are far fewer, and often enough.
    for depth in sorted({max(sum(map(bool, word)) for word in words), weight}):
        if sum(1 for _ in islice(_indices(weight, depth, signs), _WORDS + 1)) > _WORDS:
            return None
        spanning = [*((SR.zero(), x) for x in _relations(weight, depth, signs)), *_products(known, weight, depth)]
        if (value := _solved(words, spanning)) is not None:
            return value
    return None


def _function(words: Multiples, weight: int, y: Expression) -> Expression | None:
    changes = [x for x in _CHANGES if any(-1 in word for word in words) or not any(-1 in image for image in x[1])]
    if weight > 6:
        return None
    known = [_Known(-log(1 - sign * y), {(sign,): 1}, 1) for sign in ((1, -1) if len(changes) > 2 else (1,))]
    for (change, images), s in product(changes, range(2, weight + 1)):
        known.append(_Known(polylog(s, change(y)), _changed(_classical(s), images), s))
    return _solved(words, list(_products(known, weight, weight)))


def nested_sum(indices: Multiples, y: Expression) -> Expression | None:
    """The value of some indices of one weight. At 1 the divergent part is left out, in the same way for all."""
    number = rational_value(y)
    if number == -1:
        return nested_sum({((first[0], -first[1]), *rest): x for (first, *rest), x in indices.items()}, -y)
    words = _words(added((_regularised(index), x) for index, x in indices.items()) if number == 1 else indices)
    if not words:
        return SR.zero()
    weight = len(next(iter(words)))
    if number == HALF.pyobject() and not any(-1 in word for word in words):
        return _constant(added((_changed(word, _TO_ONE_HALF), x) for word, x in words.items()), weight)
    return _constant(words, weight) if number == 1 else _function(words, weight, y)
