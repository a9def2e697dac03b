"""The best flows on given links and resource units.

Units cap each link's flow, and the links of an AP share its backhaul. That is a maximum flow
problem with lower bounds, which shortest augmenting paths solve. The feasible rates form a
polymatroid, so serving users in the order of their worth is optimal for a weighted sum. For
the paths and the cut, see "Maximum flow - Ford-Fulkerson and Edmonds-Karp" in Algorithms for
Competitive Programming, https://cp-algorithms.com/graph/edmonds_karp.html.

    flows.py    the flow network, and augmenting paths in it
    fill.py     the best flows at one level, and the best level; `best_flows` is the entry
    reserve.py  the choice of the minimums to meet, which become lower bounds
    balance.py  water-filling, for a sum of logarithms
"""
