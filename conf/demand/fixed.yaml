name: fixed
model: fixed
mean_mbps: 100
