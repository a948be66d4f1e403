"""The problem as variables and rows, for any engine."""
