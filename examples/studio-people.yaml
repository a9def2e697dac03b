  # This goes on from the room of the imported examples/studio.dxf.
  zones:
    - {name: desks, users: 16, outline_m: [[4, 0], [14, 0], [14, 5], [4, 5]]}
    - {name: lobby, users: 2, outline_m: [[0, 3.5], [4, 3.5], [4, 8], [0, 8]]}
    - {name: meetings, users: 12, outline_m: [[4, 8], [11, 8], [11, 13], [4, 13]]}
    - {name: office, users: 2, outline_m: [[0, 8], [4, 8], [4, 13], [0, 13]]}
    - {name: editing, users: 4, demand_mbps: 150, outline_m: [[14, 0], [20, 0], [20, 4], [14, 4]]}
    - {name: kitchen, users: 2, demand_mbps: 20, outline_m: [[14, 4], [20, 4], [20, 8], [14, 8]]}
demand: {mean_mbps: 80}
ap:
  wifi: {bandwidth_mhz: 80, backhaul_mbps: 1000}
channel:
  wifi: {reuse: 2, frequency_ghz: 5, breakpoint_m: 10, wall_loss_db: 7, noise_dbm_per_mhz: -107, shadowing_db: [5, 5]}
mac: {model: ax, carrier_sense_dbm: -82}
tilt: {model: random}
gamma: 0
objective: satisfaction
