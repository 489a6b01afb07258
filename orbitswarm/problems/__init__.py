"""What can be searched: maps, objectives and games. The built-ins are formulas, kept as data."""
