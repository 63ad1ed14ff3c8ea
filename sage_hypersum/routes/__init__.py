"""The ways from a problem to a statement: the table of routes, its driver, and a file for each route."""
