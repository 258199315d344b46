"""The hot loops of both typhoon models. They share a folder because they call each other."""
