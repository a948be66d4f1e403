"""Ballots and match results. The alternatives are the machines, and a layout is a ranking of them."""
