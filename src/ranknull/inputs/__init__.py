"""Convert users' data, of any container and type, to floats with NaN for gaps."""
