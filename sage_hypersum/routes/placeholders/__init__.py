"""Routes that solve a problem with symbols in place of its awkward numbers, and then put the numbers back."""
