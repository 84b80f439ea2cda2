"""Continuous distributions that are fitted to moments: `vggfr` and `pearson`.

Nothing is imported here, so that a table lookup can return a `VGGFRFit` without loading SciPy.
"""
