"""Our own searches, bounds and heuristics."""
