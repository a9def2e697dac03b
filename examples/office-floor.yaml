# Twelve rooms along a corridor, with 100 people. The first sweep is the site as planned.
report: planning
set:
  room:
    name: office-floor
    size_m: [30, 14, 3]
    users: 100
    walls_file: examples/office_floor_walls.csv
    zones:
      - {name: south rooms, outline_m: [[0, 0], [30, 0], [30, 6], [0, 6]]}
      - {name: corridor, outline_m: [[0, 6], [30, 6], [30, 8], [0, 8]]}
      - {name: north rooms, outline_m: [[0, 8], [30, 8], [30, 14], [0, 14]]}
  ap:
    lifi: {grid: [12, 5], backhaul_mbps: 200}
    wifi: {grid: [4, 1], bandwidth_mhz: 80, backhaul_mbps: 1000}
  channel: tgax-enterprise
  channel.wifi.frequency_ghz: 5
  channel.wifi.reuse: 4
  mac: {model: ax, carrier_sense_dbm: -82}
  tilt: random
  drops: 30
sweeps:
  as planned: {}
  WiFi alone: {set: {ap.lifi.grid: [0, 0]}}
  twice the lamps: {set: {ap.lifi.grid: [18, 7]}}
  twice the backhaul: {set: {ap.lifi.backhaul_mbps: 400, ap.wifi.backhaul_mbps: 2000}}
  # The 5 GHz band has only two channels of this width.
  160 MHz WiFi: {set: {ap.wifi.bandwidth_mhz: 160, channel.wifi.reuse: 2}}
  no aggregation: {set: {aggregation: false}}
  no fairness rule: {set: {gamma: 0}}
allocators: [flada-plus]
