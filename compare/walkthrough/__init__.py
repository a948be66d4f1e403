"""The article's mathematics, worked through on a small instance."""
