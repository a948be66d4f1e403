"""Isolated runs of solvers, here or on a cluster."""
