"""The figures of single outages, and of lists of them."""
