# Access points that sleep. A keep_share of null leaves all of them awake.
report: energy
set:
  drops: 30
  demand: fixed
axes:
  demand.mean_mbps: [10, 20, 40, 60, 80, 100]
  sleep.keep_share: [null, 1, 0.9, 0.7, 0.5]
allocators: [flada-plus]
