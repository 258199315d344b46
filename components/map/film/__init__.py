"""One event played through time, as pictures. The screen and the animated GIF show the same ones."""
