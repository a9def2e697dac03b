# Every lamp is on one channel, as the paper's SINR equation reads. WiFi keeps its three.
name: shared
lifi: {reuse: 1}
