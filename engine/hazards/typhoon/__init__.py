"""One typhoon, and all that are likely on a coast."""
