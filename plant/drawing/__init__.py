"""The pictures of a layout: the ring, the arrows and the curve of moves."""
