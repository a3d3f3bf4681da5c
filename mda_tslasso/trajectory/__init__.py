"""Frames: reading them on one core or many, their boxes, making them whole, and checking them."""
