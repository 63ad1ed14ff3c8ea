"""The routes that need no more than one integer variable, or a substitution."""
