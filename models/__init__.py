"""The problem, stated for other people's solvers."""
