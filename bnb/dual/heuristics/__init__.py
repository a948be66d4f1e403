"""Primal heuristics: rounding, local search and memetic search."""
