"""The search for all minimizers of an objective."""
