# Frames at 60 a second, with the sizes and the jitter of 3GPP's model of extended reality.
model: video
