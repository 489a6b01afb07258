"""What is known of one orbit: refinement, identity, stability, proof and continuation."""
