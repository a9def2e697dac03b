# @package _global_
# WiFi 6 at 2.4 GHz and infrared lamps, in an office.
ap:
  name: wifi6-low-band
  wifi:
    power_dbm: 17  # an assumption: with the gain, the 20 dBm that Europe allows
    bandwidth_mhz: 20  # an assumption: the band has room for three of these
    streams: 2  # an assumption: phones and laptops have two antennas
    gain_dbi: 3  # an assumption
    backhaul_mbps: 1000  # an assumption: gigabit Ethernet
    spacing_m: 15  # an assumption
  lifi:
    power_w: 3  # the paper
    bandwidth_mhz: 40  # the paper
    backhaul_mbps: 1000  # an assumption: gigabit Ethernet
channel:
  name: wifi6-low-band
  wifi:
    frequency_ghz: 2.44  # the middle of these channels
    channels: [1, 6, 11]  # IEEE 802.11; that these three are free is an assumption
    noise_dbm_per_mhz: -107  # thermal noise, and TGax's noise figure of 7 dB
    breakpoint_m: 10  # TGax's enterprise scenario
    slope_db_per_decade: 35  # the same
    wall_loss_db: 7  # the same
    shadowing_db: [5, 5]  # the same
mac:
  model: ax  # IEEE 802.11ax
  carrier_sense_dbm: -82  # the same
tilt:
  model: random  # an assumption: devices are held, as Soltani et al. measured
blockage:
  model: users  # an assumption
lighting:
  efficacy_lm_per_w: 0  # IEEE 802.11bb is infrared
power:
  name: wifi6-low-band
  wifi:
    idle_w: 12.95  # an assumption: all that IEEE 802.3af delivers over Ethernet
    asleep_w: 1.3  # an assumption
  lifi:
    idle_w: 12.95  # an assumption: the same
    asleep_w: 1.3  # an assumption
