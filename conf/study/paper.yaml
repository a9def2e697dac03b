# The paper's evaluation, under both frequency plans.
report: paper
set:
  drops: 200
  allocator.time_limit_s: 2
axes:
  channel: [reuse, shared]
  gamma: [0.1, 0.5, 0.9]
sweeps:
  main:
    axes: {room: [small, large]}
    allocators: [greedy, base-flada, flada, ilp, flada-plus, exact]
  no-aggregation:
    set: {aggregation: false}
    allocators: [flada, exact]
  blockage:
    axes: {blockage: [expected, sampled]}
    allocators: [flada]
  users:
    axes: {room.users: [1, 2, 4, 8, 12, 16, 20]}
    allocators: [flada]
timing:
  sweep: main
  drops: 10
  time_limit_s: 5
