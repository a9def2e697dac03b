"""Frames in the queues of access points: a discrete-event simulation over given allocations.

docs/how-it-works/traffic.md has the model. Times are in µs here, so that a rate in Mbit/s is one
in bits a µs.

- service.py: what the allocations give each link, step by step.
- network.py: the rates, shares and limits that follow from that.
- state.py: the records that compiled code works on.
- backhaul.py: how much of what waits for an AP has reached it.
- access.py: when each AP may send, with carrier sense.
- parts.py: a frame's parts in the queues of its user's links.
- exchanges.py: whom an AP serves, and what one exchange carries.
- events.py: the loop over steps, frames and exchanges, and the entry `delays_ms`.
"""
