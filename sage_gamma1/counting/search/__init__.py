"""A search in the lattice of relations, with nothing of the size of the class group."""
