# Rates only, as in the paper.
model: none
