"""Other people's solvers, a file each: how to set one up, run it and read its ending."""
