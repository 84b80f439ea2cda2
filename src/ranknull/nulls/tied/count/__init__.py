"""Exact tails, by counting the contingency tables that have the observed margins.

The four ways are `q_multinomial`, `branch_and_bound`, `enumeration`, and `dynamic_programming`,
which `lattice` sets up. `costs` estimates from a design alone which fit in the work allowed.
"""
