"""Monomials and their expansions, in plain numbers."""
