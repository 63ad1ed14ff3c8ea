"""Definite sums: from certificates and boundary terms to a proved recurrence."""
