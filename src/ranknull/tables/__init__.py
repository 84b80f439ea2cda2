"""The only code that knows HDF5: the format, finding, reading, writing and verifying tables."""
