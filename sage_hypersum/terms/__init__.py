"""Hypergeometric terms in the ring of a problem: their arithmetic, their cells, their values and their normal form."""
