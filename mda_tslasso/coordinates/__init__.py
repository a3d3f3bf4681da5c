"""From positions to numbers: internal coordinates, features, and gradients in shape space."""
