"""Sets of storms, and how the failures in them are listed, drawn and drawn again."""
