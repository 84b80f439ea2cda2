"""Building serial.h5: a shard simulates one n of one statistic, and fits its row."""
