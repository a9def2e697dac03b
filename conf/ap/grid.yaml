# A lamp in each quarter of every 5 x 5 m, and WiFi in its centre.
name: grid
lifi: {spacing_m: 2.5, backhaul_mbps: 200}
wifi: {spacing_m: 5, backhaul_mbps: 100}
