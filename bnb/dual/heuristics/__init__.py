"""Primal heuristics that presolve and the tree use: rounding and local search."""
