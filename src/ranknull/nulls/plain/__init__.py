"""The plain null model: all pairings of the rows are equally likely."""
