"""What a report says, a file for each stretch of its argument. `story.py` puts them in order."""
