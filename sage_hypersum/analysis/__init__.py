"""Growth, tails and differential equations, on polynomials. The folders in it evaluate the constants that come up."""
