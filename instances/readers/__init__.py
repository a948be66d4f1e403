"""Readers: from a file, a stream or a table to an instance."""
