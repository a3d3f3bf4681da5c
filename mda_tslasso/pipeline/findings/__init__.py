"""From measurements to findings, a file for each subject. story.py ranks them."""
