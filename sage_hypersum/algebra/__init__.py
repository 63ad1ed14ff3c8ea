"""Shifts, factored polynomials, lattice regions and linear algebra. Nothing here knows the symbolic ring."""
