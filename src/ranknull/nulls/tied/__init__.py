"""Nulls that are conditional on the ties. Each method takes designs and gives tails."""
