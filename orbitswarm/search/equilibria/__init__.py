"""The search for all Nash equilibria of a game."""
