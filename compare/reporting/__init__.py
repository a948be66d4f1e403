"""Statistics, figures and tables from the results of a comparison."""

from .building import Report, report

__all__ = ["Report", "report"]
