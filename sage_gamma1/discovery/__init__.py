"""Guess from coefficients, and then prove: products and relations."""
