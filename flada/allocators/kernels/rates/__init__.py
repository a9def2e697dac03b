"""The best rates for given resource units: a flow problem, solved by augmenting paths."""
