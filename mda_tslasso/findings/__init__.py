"""From measurements to facts, a file for each subject. story.py ranks them, and text/ puts them into words."""
