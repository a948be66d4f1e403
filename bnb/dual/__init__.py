"""The search of `bnb-dual`."""
