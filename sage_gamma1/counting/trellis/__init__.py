"""The recursion over only those classes that can still lead to the target."""
