"""The lengths that count as solved: looking them up, caching and computing them."""
