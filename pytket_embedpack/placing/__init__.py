"""Searches for a placement. The methods say what one would cost."""
