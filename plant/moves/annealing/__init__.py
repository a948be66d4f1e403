"""Find good layouts for each budget of moves, by simulated annealing. It proves nothing."""
