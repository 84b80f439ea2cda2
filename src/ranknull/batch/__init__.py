"""Users' files, all pairs of their columns, and rechecks of published results."""
