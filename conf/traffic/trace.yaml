# Set traffic.file.
model: trace
