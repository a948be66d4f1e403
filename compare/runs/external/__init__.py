"""Run a program as a solver: the files that it gets, its process, and what it prints."""
