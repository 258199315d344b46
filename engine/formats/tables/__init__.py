"""The one reader of tables that people type or save, with its units and its time."""
