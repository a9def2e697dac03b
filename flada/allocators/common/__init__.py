"""What all allocators share. None of it imports Numba.

network.py      a problem as a list of working links, which is what allocators work on
kinds.py        whole or divisible resource units
rate_limits.py  a user's lowest and highest rate at a fairness level
objectives.py   an objective as a sum of users' utilities
copies.py       a second form of each user who has a minimum, for the bounds
draft.py        an allocation under construction
answer.py       from flows on links back to an allocation
previous.py     an earlier allocation, matched to a new problem
highs.py        calling HiGHS so that it can be stopped
"""
