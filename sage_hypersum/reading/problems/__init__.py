"""The input of a call, read once."""
