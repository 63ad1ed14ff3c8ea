"""Indefinite summation and creative telescoping."""
