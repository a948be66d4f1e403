"""Rows, their files, and the verdicts on them."""
