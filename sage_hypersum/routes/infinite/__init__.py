"""The routes for infinite sums that the engine does not take as they are."""
