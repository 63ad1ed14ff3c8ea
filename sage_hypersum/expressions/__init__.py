"""Sage expressions as trees: their parts, their equality and their balls."""
