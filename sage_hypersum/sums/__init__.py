"""Definite sums: their ranges, their boundary terms and their closed forms."""
