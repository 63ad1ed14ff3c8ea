"""Sums and identities in several integers, at all their values."""
