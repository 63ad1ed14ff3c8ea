"""The search for the steps that ``hypersum_check`` knows. Nothing here is trusted: the checker applies each step."""
