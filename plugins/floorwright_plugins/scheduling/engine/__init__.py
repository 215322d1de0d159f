"""The default search: several methods take turns, and those that gain most get the most time.

Two of them work on the full model: `lists` and `priorities`. The others work on an `outline` of it in working time,
which is many times faster. Whatever they find is placed by the full model before it counts.
"""
