"""The ways from the arguments of a call, through the gate, to its answer."""
