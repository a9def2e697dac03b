name: base-flada
