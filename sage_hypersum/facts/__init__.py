"""What is known of the symbols of a problem, and what follows from it."""
