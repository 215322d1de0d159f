"""The nested genetic algorithm of Chen, Phang and Tiong (2020) for a precast line, on DEAP."""
