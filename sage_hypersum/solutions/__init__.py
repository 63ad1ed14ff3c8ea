"""Solutions of recurrences in closed form, and proofs that there are none."""
