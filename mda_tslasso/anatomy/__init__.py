"""What one system has: its interactions, its secondary structure, and its parts with the coordinates built on them."""
