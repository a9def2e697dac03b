"""What allocators of every kind work on and with."""
