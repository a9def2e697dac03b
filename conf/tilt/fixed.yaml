model: fixed
polar_deg: 30
azimuth_deg: 0
