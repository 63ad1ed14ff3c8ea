"""The leading terms of a formula, for large ``n`` and as ``q`` tends to 1."""
