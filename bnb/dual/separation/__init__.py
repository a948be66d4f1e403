"""Separators: each finds rows that the fractional point breaks, and adds them to the cut pool."""
