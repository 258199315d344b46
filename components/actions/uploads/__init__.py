"""The kinds of upload: how each is read, summarised and applied."""
