"""What every model works with: the net problem, the incumbent, the time limit and the preconditions."""
