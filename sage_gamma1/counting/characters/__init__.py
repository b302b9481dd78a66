"""A sum over all characters of the class group."""
