axes:
  gamma: [0.1, 0.5, 0.9]
allocators:
  - strongest-signal
  - flada-plus
  - {name: fair-share, function: "examples/fair_share.py:fair_share"}
