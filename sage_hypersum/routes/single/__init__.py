"""Questions about one term. Each has one way to its answer, so they need no table."""
