# Rate against light, as white lamps are dimmed. Each is a panel of 3,600 lm that draws 30 W for its
# light, which is an assumption. The other settings are the paper's.
report: lighting
set:
  drops: 30
  ap.lifi.power_w: 12
  power.lifi.illumination_w: 30
axes:
  ap.lifi.dimming: [1, 0.75, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02]
allocators: [flada-plus, strongest-signal]
