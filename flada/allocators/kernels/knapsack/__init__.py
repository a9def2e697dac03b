"""The most valuable load for one AP: a knapsack over resource units and backhaul.

Options come in groups, one group a user, and at most one of each is taken. An option has a
fixed profit, and a flow between two limits with a profit per Mbit/s. Dynamic programming over
units, with a toll on backhaul, gives bounds; a depth-first search closes what they leave open.
"""
