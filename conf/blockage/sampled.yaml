# Cylinders drawn for each drop cut the line of sight.
model: sampled
