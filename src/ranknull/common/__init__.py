"""Small helpers that know nothing of statistics, and that every other package may use."""
