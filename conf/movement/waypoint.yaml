model: waypoint
speed_m_per_s: 1
duration_s: 60
