"""Linear algebra over polynomial rings: domains, null spaces, and polynomial solutions of equations."""
