"""Looking for the minimums that fit together, before any rate above them is shared out.

At a fixed level, each user needs a fixed rate: its minimum if that is reserved, and else its lowest
rate. Which users fit on which APs is then a generalised assignment problem. The method is simulated
annealing with ruin and recreate moves, as in the main search, but a move takes a tenth of the time,
since no AP has to be shared out. It may overload an AP, at a penalty that adapts.

    rounds.py     the levels to try, and handing a result to the main search; start reading here
    search.py     the annealing at one level, and its adaptive penalties
    insertion.py  the best link or pair for one user, and whether its minimum is reserved
    state.py      a solution, and what it leaves of each AP
"""
