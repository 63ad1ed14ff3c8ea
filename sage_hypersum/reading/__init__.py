"""From Sage expressions, ranges and equations to the objects that the algorithms take."""
