"""The public names for differential equations, integrals and limits."""
