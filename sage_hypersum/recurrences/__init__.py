"""P-recursive sequences: their relations, closure under sums and products, and lowering the order."""
