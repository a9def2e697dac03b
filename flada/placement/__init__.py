"""Choosing the APs of a site: how many, where, and on which channel.

This is a capacitated facility location problem whose service can only be simulated. It is solved
by simulation optimisation with a surrogate: a fast, rough model proposes plans, and the scenario's
own allocator measures them. For the field, see Amaran, Sahinidis, Sharda and Bury, "Simulation
optimization: a review of algorithms and applications", arXiv:1706.08591.

There are three layers, and the bound stands beside them. Each part is handed the objects that it
uses, and never reaches through one into the next.

    place.py        one run: the search, the figures on unseen drops, the bound, the result
      search/       which plans to try
        surrogate/      scores a change to a plan, on the search's own (training) drops
        evaluator.py    measures plans with the allocator, on other (validation) drops
    bound/          the least that any plan can cost

Besides the evaluator, `place` makes and hands out these:

    goal.py         the target or the budget, and the costs
    space.py        the design space: what is installed, and the scenario that a plan gives
    spots.py        the candidate positions, called spots
    sample.py       the search's own drops
    monitor.py      the time limit, Ctrl-C and progress

The result is made by these:

    unseen.py       the reported figures, on a study's (test) drops
    obstacles.py    what keeps a plan from a missed target
    answer.py       the answer in words
    parts.py        the parts list
    result.py       `Placement`

layout.py has a plan's new APs. A "kind" is a technology, "lifi" or "wifi".
"""
