# An office with a listed router, a grid of lamps, and people who run different applications.
set:
  room: {name: office, size_m: [12, 6, 3], users: 24}
  ap:
    lifi: {grid: [4, 2]}
    listed:
      - {name: router, technology: wifi, position_m: [3, 3], bandwidth_mhz: 40, backhaul_mbps: 300}
  demand: mix
  tilt: random
  channel.lifi.reflections: true
axes:
  fairness: [rate, satisfaction]
allocators: [strongest-signal, flada, flada-plus]
