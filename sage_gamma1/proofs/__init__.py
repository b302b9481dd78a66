"""Bounds from the valence formula and from Sturm's theorem, and certificates."""
