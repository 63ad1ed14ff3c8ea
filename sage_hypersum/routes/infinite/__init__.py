"""Infinite sums that the engine does not take as typed: each route rewrites them to ones that it takes."""
