set:
  drops: 100
  blockage: users
  channel.lifi.function: mirror.py:mirror
  metrics.near_wall_mbps: mirror.py:near_wall_mbps
axes:
  channel.lifi.options.side_m: [0, 0.5, 1, 2]
allocators: [flada, flada-plus]
reference: flada
