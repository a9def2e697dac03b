"""Choosing the APs of a site: how many, where, and on which channel."""
