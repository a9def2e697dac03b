name: lifi-only
wifi: {grid: [0, 0]}
