"""What a solute is made of: its molecules, their parts, what holds them, and the coordinates built on those."""
