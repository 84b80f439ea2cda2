"""Tails of any statistic, at any depth, from random walks among the pairings.

`kernels` take the steps, `walkers` say which kernel serves a statistic, `ascent` pushes the walks
out into the tail, and `weights` turns what they saw back into null probabilities.
"""
