"""What a route hands over: a statement, with its conditions and its steps."""
