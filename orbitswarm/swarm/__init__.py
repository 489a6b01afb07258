"""One compiled swarm loop, and the parts that make its variants."""
