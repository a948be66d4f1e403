"""The problem, stated for other people's solvers."""

from .exporting import export

__all__ = ["export"]
