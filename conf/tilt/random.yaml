# A device held while walking, after Soltani et al.
model: random
polar_deg: 29.67
polar_std_deg: 7.78
