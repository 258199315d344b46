"""What is served in a given state of the network."""
