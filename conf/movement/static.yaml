model: static
