"""The search of an instance that is too large for a matrix, on adjacency lists."""
