"""Integer lattices, Smith forms, moduli and periodic sequences. Knows no modular forms."""
