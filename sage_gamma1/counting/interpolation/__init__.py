"""The counting function from enough of its values."""
