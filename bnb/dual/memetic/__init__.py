"""The memetic search: annealing, a population that is kept apart, and the eras in which it breeds."""
