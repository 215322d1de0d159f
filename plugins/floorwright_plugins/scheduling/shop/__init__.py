"""The full shop model as compiled code, which the dispatch rules, the nested GA and the engine share.

A schedule is built by placing one step after another, each as early as the steps before it allow. Stations, tools
and vehicles only remember when they are free again, so placing a step takes constant time. Any feasible schedule
is matched or beaten by placing its steps in the order of their starts.
"""
