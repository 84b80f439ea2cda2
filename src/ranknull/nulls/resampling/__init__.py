"""Nulls that are conditional on the data: over all the ways to pair x's values with y's.

A pairing is a row of n indices: for each x in ascending order, which y in ascending order it has.
"""
