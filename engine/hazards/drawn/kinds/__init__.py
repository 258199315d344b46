"""The kinds of footprint: each says what damage its intensity does to which assets."""
