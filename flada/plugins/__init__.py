"""Loading users' functions."""
