"""One run of a solver, in a worker process, under hard limits."""
