"""Networks in and out. `reader` recognises a file, and hands it to its format's reader."""
