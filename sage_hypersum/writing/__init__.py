"""From terms, relations and solutions to the Sage expressions that a person would write."""
