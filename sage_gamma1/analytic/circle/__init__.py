"""The circle method: far coefficients and main terms, from the poles of a product at cusps."""
