# flada-plus, starting from its last answer and weighing the cost of new links.
name: handover-aware
algorithm: flada-plus
handover_aware: true
