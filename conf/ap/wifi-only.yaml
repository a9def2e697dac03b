name: wifi-only
lifi: {grid: [0, 0]}
