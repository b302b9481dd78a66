"""Modular units and the class group, whose methods return products."""
