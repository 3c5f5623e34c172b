"""Equipment in which water evaporates into air."""
