"""P-values from other pairings of the data themselves: shuffles, Markov chains, or all of them.

A pairing is a row of n indices: for each x in ascending order, which y in ascending order it has.
"""
