"""Many runs: where they are done, their result file, and resuming them."""
