"""
The net at the exit: the written answer and the input as typed are compared in numbers.

Nothing here is shared with reading or writing, so that a fault in those shows as a difference. It proves nothing.
"""
