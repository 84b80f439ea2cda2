"""Exact and accurate p-values for rank correlations."""
