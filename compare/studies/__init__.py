"""A whole study from one file: its instances, its race, its audit and its report."""
