"""What the drawing of the network says, and its one-line form."""
