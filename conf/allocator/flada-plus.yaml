name: flada-plus
effort: 1
