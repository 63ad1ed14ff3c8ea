"""Hypergeometric terms: their arithmetic, their values, and reading and writing them as Sage expressions."""
