"""Recurrences that users type."""
