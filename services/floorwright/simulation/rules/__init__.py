"""The shop's rules as the simulated plant keeps them, a file for each, named as in `scheduling.rules`."""
