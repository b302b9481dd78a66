"""The ring of quasipolynomials, and its JSON."""
