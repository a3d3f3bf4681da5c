"""All that knows about topologies: the solute, elements, bonds, making whole, and labels."""
