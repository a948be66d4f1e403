"""How an instance holds its flows: as a matrix, as a list of arcs, or as a two-layer graph."""
