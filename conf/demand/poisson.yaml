name: poisson
model: poisson
mean_mbps: 100
