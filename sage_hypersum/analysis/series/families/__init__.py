"""The series whose sums are known. Every other series is reduced to those of them that are similar to it."""
