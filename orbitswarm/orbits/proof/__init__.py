"""Computer-assisted proofs: that an orbit exists, and that a box holds no others."""
