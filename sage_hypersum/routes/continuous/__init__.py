"""What is analytic about a recurrence: its generating function and its growth, and integrals that have one."""
