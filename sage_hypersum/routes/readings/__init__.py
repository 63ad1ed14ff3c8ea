"""The ways to read the symbols of a problem: generic or integer, and as the assumptions have them."""
