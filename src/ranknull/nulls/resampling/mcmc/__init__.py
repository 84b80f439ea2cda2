"""Tails of any statistic, at any depth, from Markov chains among the pairings (MCMC).

`kernels` take Metropolis steps, `proposals` say which kernel serves a statistic, `tempering` pushes
the walkers out into the tail, and `weights` turns what they saw back into null probabilities.
`estimate` puts these together for one sample.
"""
