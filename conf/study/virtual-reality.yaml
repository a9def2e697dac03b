# Walking users of virtual reality: do standby links and aggregation cut late frames?
# 30 Mbit/s is the usual rate in 3GPP TR 38.838. The backhaul is an assumption.
report: mobility
set:
  traffic: video
  movement: waypoint
  duration_s: 20
  tilt: random
  mac: ax
  demand: fixed
  room.users: 6
  ap.wifi.backhaul_mbps: 1000
  ap.lifi.backhaul_mbps: 1000
  drops: 16
axes:
  demand.mean_mbps: [30, 45, 60]
  handover.standby: [false, true]
  aggregation: [false, true]
allocators: [handover-aware, hysteresis, flada]
