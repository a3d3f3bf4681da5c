"""From measurements to facts, a file for each subject. collecting.py ranks them, and text/ puts them into words."""
