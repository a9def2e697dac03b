"""Compiled code that several allocators share, and how it is compiled."""
