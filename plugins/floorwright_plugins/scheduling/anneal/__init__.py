"""The default for the full model: simulated annealing on the order in which steps are placed."""
