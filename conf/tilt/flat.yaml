model: flat
