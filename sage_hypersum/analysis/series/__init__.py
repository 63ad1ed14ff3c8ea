"""Infinite sums: convergence, and the classical families. These need both reading and writing."""
