# Three classes, with weights and minimums for objective=guarantees. All values are assumptions.
name: guaranteed
model: mix
classes:
  - {name: virtual-reality, rate_mbps: 150, min_rate_mbps: 100, weight: 4, share: 0.3}
  - {name: video, rate_mbps: 25, min_rate_mbps: 15, weight: 2, share: 0.4}
  - {name: best-effort, rate_mbps: 100, share: 0.3}
