"""Exact counts of permutations by the value of a statistic.

Importing a module here is cheap: each loads its compiled kernel only when it starts to count.
"""
