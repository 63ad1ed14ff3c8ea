"""Sequences in terms, and recurrences, become generators, relations and P-recursive sequences."""
