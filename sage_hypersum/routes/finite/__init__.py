"""The routes for sums that the engine takes as they are, or after a substitution."""
