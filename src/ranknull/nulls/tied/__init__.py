"""The ways to a tail. Each takes designs and gives tails, and none knows of another."""
