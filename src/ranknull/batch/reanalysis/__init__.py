"""The workflow's reanalysis: a sample sheet, a job for each of its rows, and one report."""
