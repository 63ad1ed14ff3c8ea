"""Definite integrals of hyperexponential terms: their telescopers, their convergence and their values."""
