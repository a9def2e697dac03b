"""One drop under one allocator, standing or moving: controller, handovers, energy and queues."""
