"""Route tables: parts, and the machines that each one visits."""
