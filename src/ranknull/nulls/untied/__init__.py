"""Whole null distributions of samples without ties: one for each coefficient and n."""
