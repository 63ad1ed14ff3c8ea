"""Answers have numerical values in whatever order mpmath and Sage were imported."""

import subprocess
import sys


def test_mpmath_before_sage():
    lines = [
        "import mpmath, sage_hypersum",
        "from sage.all import I, bessel_J, erf, exp_integral_e1, psi",
        "print(abs(complex(bessel_J(0, I).n(99)) - complex(mpmath.besselj(0, 1j))) < 1e-14)",
        "print(psi(1, 1 + I).n().imag() < 0)",
        "print(abs(float(erf(1).n() + exp_integral_e1(1).n()) - float(mpmath.erf(1) + mpmath.e1(1))) < 1e-14)",
    ]
    assert subprocess.check_output([sys.executable, "-c", "; ".join(lines)], text=True).split() == ["True"] * 3
