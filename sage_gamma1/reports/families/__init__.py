"""A family and its proof, as text, LaTeX and JSON."""
