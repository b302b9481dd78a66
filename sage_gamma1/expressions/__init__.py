"""The Sage ring of products and their sums: atoms, operators, transformation and printing."""
