"""A sample of the identities from the usual tables; ``table_survey.py`` runs them all."""

import pytest
from table_survey import judge, lines


@pytest.mark.parametrize("line", lines()[::10])
def test_right_and_as_short_as_in_the_book(line):
    assert judge(line)[0] is None
