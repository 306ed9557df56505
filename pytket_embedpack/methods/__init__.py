"""The methods. Each turns gates into a plan, and imports no other method."""
