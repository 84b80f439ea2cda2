"""Null models in which columns are unrelated once covariates or clusters are allowed for."""
