"""The tables of what sampled events lose. Every answer about a hazard is a view of one of them."""
