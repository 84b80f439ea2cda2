"""From pairs of columns to p-values: null models, their plans, and the engine that follows them."""
