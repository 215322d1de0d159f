"""The full shop model as compiled code, which the dispatch rules, the nested GA and the engine share.

A schedule is built by placing one step after another, each as early as the steps before it allow. Stations, tools
and vehicles only remember when they are free again, so placing a step takes constant time. Where a step comes too
late for a longest wait or a batch, the earlier step is pulled later, and placing begins again from there.

Each rule has a file of the same name as in the checker; `placing` puts them together.
"""
