"""The recursion of Theorem 4.5, over degree and class."""
