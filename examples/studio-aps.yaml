# The WiFi APs of examples/studio-survey.csv, which is simulated: it has 6 dB of extra loss, a slope
# of 30 dB a decade, walls of 9 dB, 3 dB of shadowing, and nothing under -80 dBm.
ap:
  listed:
    - {technology: wifi, name: lobby, position_m: [2, 6]}
    - {technology: wifi, name: desks, position_m: [12, 2]}
    - {technology: wifi, name: meetings, position_m: [9, 11]}
