"""The audit of lower bounds."""
