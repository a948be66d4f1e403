"""A proof that outlasts one process: its checkpoints, and its workers on a cluster."""
