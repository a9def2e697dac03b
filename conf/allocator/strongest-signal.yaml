name: strongest-signal
