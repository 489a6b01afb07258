"""What the derivative of the map says of an orbit: multipliers, type, exponents, residue and winding."""
