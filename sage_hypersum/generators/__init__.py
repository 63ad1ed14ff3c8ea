"""The factors that are not hypergeometric, and the closed forms that have them."""
