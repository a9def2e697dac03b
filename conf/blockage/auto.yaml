# None while users stand still; their own bodies while they move.
model: auto
