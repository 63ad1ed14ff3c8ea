"""Relations for sums of sequences, against the values of the sequences."""

from random import Random

import pytest
from sage.all import QQ, SR, binomial, factorial

from sage_hypersum import closed_form
from sage_hypersum.algebra.operators import Operator
from sage_hypersum.algebra.regime import Regime
from sage_hypersum.reading.planning import read_terms
from sage_hypersum.recurrences.closure import add_relations, sections
from sage_hypersum.recurrences.periodic import Periodic
from sage_hypersum.recurrences.relation import Relation, apply_at
from sage_hypersum.terms.similarity import collect, difference
from sage_hypersum.terms.term import Term

n, a = SR.var("n a")


def random_sequences(seed):
    """Relations with right sides of the periods 1 and 2, each with the first values of a solution."""
    random = Random(seed)
    _, (powers, others, _) = read_terms([n], 2**n / (n + 1), 1 / factorial(n) + n, a)
    shift = powers[0].shift
    m, parameter = shift.gens[0], shift.gens[shift.first_parameter] * (seed % 2)
    for order, classes in ((1, [powers, others]), (2, [others]), (1, [[]])):
        operator = [random.randint(1, 4) * m + random.randint(1, 5) + parameter * (i == 1) for i in range(order + 1)]
        relation = Relation(Operator(shift, 0, operator), Periodic(shift, 0, classes))
        values = [[Term(shift, poly=shift.ring(QQ(random.randint(1, 9))))] for _ in range(order)]
        while len(values) < 12:
            values.append(relation.next_value(len(values) - order, values[-order:]))
        yield relation, values


def assert_holds(relation, regime, values):
    places = range(regime.start, len(values) - relation.order)
    assert len(places) > 2
    for place in places:
        left = apply_at(relation.operator, values.__getitem__, place)
        assert difference(left, relation.rhs.value(place)) == []


@pytest.mark.parametrize("seed", range(4))
def test_the_sum_obeys_the_added_relations(seed):
    relations, values = zip(*random_sequences(seed))
    regime = Regime(relations[0].rhs.shift, 0)
    total = add_relations(relations, regime)
    assert total.order <= 4
    assert_holds(total, regime, [collect([term for terms in row for term in terms]) for row in zip(*values)])


@pytest.mark.parametrize("seed", range(2))
def test_each_section_obeys_its_relation(seed):
    for relation, values in random_sequences(seed):
        for residue, (part, regime) in enumerate(sections(relation, Regime(relation.rhs.shift, 0), 2)):
            assert_holds(part, regime, values[residue::2])


def test_a_relation_of_order_zero_holds_only_where_its_factor_is_not_zero():
    """Krawtchouk's polynomials are orthogonal, but not to themselves."""
    N, m, k, i, j = SR.var("N m k i j")
    term = (
        binomial(N, k)
        * (-1) ** (i + j)
        * binomial(k, i)
        * binomial(N - k, m - i)
        * binomial(k, j)
        * binomial(N - k, n - j)
    )
    found = closed_form(term, (k, 0, N), (i, 0, m), (j, 0, n)).expression()
    assert [found.subs(N=4, m=x, n=y) for x, y in ((1, 1), (2, 1), (2, 2))] == [64, 0, 96]
