"""Run solvers, check what they claim, and report on it."""
