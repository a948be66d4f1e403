"""Primal heuristics that give other people's solvers good layouts to start from."""
