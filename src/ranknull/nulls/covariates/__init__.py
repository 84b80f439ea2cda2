"""The null models in which two columns are unrelated once covariates or clusters are allowed for."""
