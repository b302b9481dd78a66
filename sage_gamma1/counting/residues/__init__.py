"""Counts and formulas as sums of residues."""
