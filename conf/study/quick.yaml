# The paper's evaluation on a few drops, with short limits on the solvers.
extends: paper
set:
  drops: 8
  allocator.time_limit_s: 0.5
timing:
  drops: 2
  time_limit_s: 0.5
