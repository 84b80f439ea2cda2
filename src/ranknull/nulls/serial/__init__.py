"""Series that each remember their past, as a first-order autoregression does."""
