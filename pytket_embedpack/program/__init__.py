"""The flat gate list that every method works on, and how a circuit becomes one."""
