import pytest

from hypersum_check.errors import Unreadable
from hypersum_check.syntax import parse


def shape(node):
    return (node.head, *map(shape, node.parts)) if node.parts else node.value


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [("-x^2", "-(x^2)"), ("2^3^x", "2^(3^x)"), ("2^-x*y", "(2^(-x))*y"), ("a + b/c >= 1", "(a + (b/c)) >= 1")],
)
def test_precedence_is_that_of_sage(text, bracketed):
    assert shape(parse(text)) == shape(parse(bracketed))


def test_a_sum_binds_its_index_in_the_term_alone():
    assert parse("Sum(k*x, (k, 0, n))").symbols == {"x", "n"} and parse("Sum(k*j, (k, 0, k), (j, 0, k))").symbols == {
        "k"
    }


def test_a_long_integer_is_read():
    assert parse("1" + "0" * 9000).value == 10**9000


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1 +",
        "f(",
        "x y",
        "1.5",
        "x; y",
        "a.b",
        "'a'",
        "\u00b2",
        "x**2",
        "Sum(k)",
        "Sum(1, (pi, 0, 1))",
        "cases(1)",
        None,
        "(" * 5000 + "1" + ")" * 5000,
        "-" * 5000 + "1",
    ],
    ids=lambda text: repr(text)[:20],
)
def test_other_text_is_refused(text):
    with pytest.raises(Unreadable):
        parse(text)
