"""Searches on the graph of the outline: tabu search for the makespan, and annealing for sums over loads."""
