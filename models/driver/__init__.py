"""What drives a run: the components, the loop over them, scaling, and loading the kernels."""
