"""Lists of arcs, and graph formats."""
