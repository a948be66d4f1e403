"""Smaller instances whose best layouts give the best layout of a larger one."""
