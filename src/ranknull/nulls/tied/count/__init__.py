"""Exact tails, by counting the contingency tables that have the observed margins.

`costs` estimates from a design alone which of the four ways fit in the work allowed.
"""
