"""Anneals all steps of the outline at once, in sweeps from the start of the plan to its end and back.

The longest path is replaced by a soft one: the logarithm of the sum, over all paths, of e to the power of their length.
That sum splits at any cut through the graph into what lies before and what lies after. A sweep times the steps behind
its cut, and knows those ahead of it from the last sweep, which went the other way. So each move at the cut is costed
exactly by a few additions, and a sweep tries one for every step in the time that other searches need for one in all.
Nearly critical paths count too, so a gain shows even where many paths are equally long.
"""
