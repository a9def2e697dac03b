# Every optical gain is scaled by the chance of a clear ray, as in the paper.
model: expected
