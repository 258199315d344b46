"""The figures of yearly risk, plans and comparisons."""
