"""Results drawn with matplotlib, which is an extra: import this package only to draw."""
