"""Long expansions, by one sparse theta series at a time."""
