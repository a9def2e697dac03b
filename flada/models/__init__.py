"""What a scenario is made of. Each model has a protocol, which a user's function fits too.

light.py     the optical gain from lamps to devices, and its upper limit
radio.py     the loss from WiFi APs to devices
mobility.py  where users are at each step, with the helpers in movement.py
demand.py    what users ask for
people.py    the bodies that block light
scenes.py    which drop each device belongs to, for a user's channel
"""
