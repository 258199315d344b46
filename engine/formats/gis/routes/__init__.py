"""The lines' real routes, from a GIS file to the network's circuits."""
