name: flada
