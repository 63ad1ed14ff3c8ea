"""One result of each class. ``python tests/saved_results.py FILE`` saves them, for a new format or host."""

import sys

from sage.all import SR, binomial, exp, factorial, function, save, sqrt

import sage_hypersum as package
from sage_hypersum import pochhammer, qbinomial, qpochhammer
from sage_hypersum.functions.integer_sequences import catalan_number, fibonacci, lucas

n, m, k, a, q = SR.var("n m k a q")
TERM = (-1) ** k * pochhammer(a, k) * binomial(n, k) / factorial(k)
Q_TERM = qbinomial(n, k, q) * q ** binomial(k, 2) * a**k


def results():
    S = function("S")
    own = package.recurrent_sequence(S(n + 2) == a * S(n + 1) + S(n), S(n), initial={0: 0, 1: 1})
    (plain,) = package.fasenmyer(binomial(n, k), n, [k])
    try:
        package.closed_form(binomial(n, k) ** 3, (k, 0, n))
    except package.NoClosedForm as error:
        refusal = error
    return {
        "ClosedForm": package.closed_form(TERM, (k, 0, n)),
        "ClosedForm with q": package.closed_form(Q_TERM, (k, 0, n)),
        "ClosedForm with a root": package.closed_form(sqrt(2) ** k * binomial(n, k), (k, 0, n)),
        "ClosedForm with cases": package.closed_form(abs(k - m), (k, 0, n)),
        "ClosedForm with a general binomial": package.closed_form(binomial(k, m), (k, 0, n)),
        "ClosedForm with sequences": package.closed_form(
            own(k) + fibonacci(k) + lucas(k) + catalan_number(k) / 4**k, (k, 0, n)
        ),
        "Proof in two integers": package.prove(
            binomial(n + k, k).sum(k, 0, m, hold=True) == binomial(n + m + 1, m), n=n
        ),
        "Proof that fails": package.prove(binomial(n, k).sum(k, 0, n, hold=True) == a**n),
        "Recurrence": package.sum_recurrence(TERM, (k, 0, n)),
        "Proof": package.prove((binomial(n, k) ** 2).sum(k, 0, n, hold=True) == binomial(2 * n, n)),
        "Telescoper": package.zeilberger(TERM, n, k),
        "HypergeometricTerm": package.HypergeometricTerm(TERM, n, k),
        "QHypergeometricTerm": package.QHypergeometricTerm(Q_TERM, n, k, q=q),
        "ProperTerm": package.ProperTerm(binomial(n, k), n, [k]),
        "ProperParts": package.HypergeometricTerm(2**k * binomial(n, k), n, k).proper_parts(),
        "BasicSeries": package.basic_hypergeometric_parameters(a**k / qpochhammer(q, q, k), k),
        "StructureSet": package.StructureSet.box(1, 2),
        "TermRecurrence": plain,
        "CertificateRecurrence": plain.certificate(),
        "NoClosedForm": refusal,
        "DifferentialEquation": package.sum_differential_equation(a**k / factorial(k), (k, 0, n), x=a),
        "Telescoper of an integral": package.almkvist_zeilberger(a**n * exp(-a), n, a),
        "Recurrence of an integral": package.integral_recurrence(a**n * exp(a**3), (a, 0, 1)),
        "TermRecurrence that was typed": package.TermRecurrence.from_equation(S(n, k) == S(n - 1, k) + S(n - 1, k - 1)),
    }


if __name__ == "__main__":
    save(results(), sys.argv[1])
