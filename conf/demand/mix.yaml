# The video rate is the paper's; the other rates and all shares are assumptions.
name: mix
model: mix
classes:
  - {name: video-1080p, rate_mbps: 7.4, share: 0.4}
  - {name: video-4k, rate_mbps: 25, share: 0.3}
  - {name: download, rate_mbps: 100, share: 0.2}
  - {name: virtual-reality, rate_mbps: 200, share: 0.1}
