"""Null distributions: exact, approximate and by shuffling, and the choice among them."""
