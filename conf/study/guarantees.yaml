# Virtual reality, video and best effort in the room: whose minimums are met as it fills up?
report: baselines
set:
  demand: guaranteed
  objective: guarantees
  drops: 24
  gamma: 0
  allocator.time_limit_s: 0.5
axes:
  room.users: [5, 10, 20, 30, 40]
allocators: [strongest-signal, iterative, greedy, flada, priority-first, ilp, flada-plus, exact]
