"""Answers in harmonic numbers, named sequences and held sums."""
