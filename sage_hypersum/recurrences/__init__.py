"""Linear recurrences: closure, least order, and solutions in closed form."""
