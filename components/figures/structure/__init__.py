"""The figures of the two studies of structure."""
