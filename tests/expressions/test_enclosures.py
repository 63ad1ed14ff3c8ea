"""Each function that claims a ball has one, on this host, and it holds Sage's value."""

import pytest
import sage.all
from sage.all import QQ, SR, ComplexField, I

from sage_hypersum.expressions.enclosures import _FUNCTIONS, enclosure

NAMES = [name for name, count in _FUNCTIONS if count == 1 and hasattr(sage.all, name)]


@pytest.mark.parametrize("name", NAMES)
def test_functions_of_one_argument(name):
    call = (
        getattr(sage.all, name)(SR.var("z")).subs(z=QQ((1, 3)) + I / 5)
        if name != "factorial"
        else SR(QQ((1, 3))).factorial()
    )
    assert abs(ComplexField(100)(enclosure(SR(call)).mid()) - SR(call).n(100)) < 1e-25
