# Set movement.tracks.file, and its columns and units.
model: tracks
