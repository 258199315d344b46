"""The storms that a coast can expect: fitted distributions, or a set of tracks."""
