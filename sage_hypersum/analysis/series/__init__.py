"""The values of series, and the conditions on their parameters. Both are expressions, so these read and write."""
