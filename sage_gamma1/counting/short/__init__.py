"""Relations of low degree: the divisors of the units with few poles."""
