"""A few classical sums. Run with ``make demo``, or with ``sage -python examples/demo.py``."""

from sage.all import SR, binomial, factorial, floor

from sage_hypersum import NoClosedForm, closed_form, gosper, pochhammer, qbinomial, zeilberger

n, k, j, b, c, q = SR.var("n k j b c q")

SUMS = {
    "Squares of a row of Pascal's triangle": (binomial(n, k) ** 2, (k, 0, n)),
    "Half a row": (binomial(n, k), (k, 0, floor(n / 2))),
    "Dixon": ((-1) ** k * binomial(2 * n, k) ** 3, (k, 0, 2 * n)),
    "Chu and Vandermonde": (pochhammer(-n, k) * pochhammer(b, k) / (pochhammer(c, k) * factorial(k)), (k, 0, n)),
    "Fibonacci": (binomial(n - k, k), (k, 0, n)),
    "q-Vandermonde": (q ** (k**2) * qbinomial(n, k, q) ** 2, (k, 0, n)),
    "Andrews and Paule": (
        binomial(j + k, k) ** 2 * binomial(4 * n - 2 * j - 2 * k, 2 * n - 2 * k),
        (k, 0, n),
        (j, 0, n),
    ),
    "Apery": (binomial(n, k) ** 2 * binomial(n + k, k) ** 2, (k, 0, n)),
}

for name, (term, *ranges) in SUMS.items():
    print(f"{name}: the sum of {term} over {', '.join(map(str, ranges))}")
    try:
        print(f"    = {closed_form(term, *ranges)}\n")
    except NoClosedForm as error:
        print(f"    has no closed form, and satisfies {error.recurrence()}\n")

print(f"An antidifference of k*factorial(k) is {gosper(k * factorial(k), k)}")
telescoper = zeilberger(binomial(n, k) ** 2, n, k)
print(f"For F = binomial(n, k)^2: {telescoper}, where G/F = {telescoper.certificate()}")
