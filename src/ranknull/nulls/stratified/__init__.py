"""Nulls within strata. The strata are independent, so the total is a sum of their own totals."""
