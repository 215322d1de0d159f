"""The fewest relocations at the stacks: a beam search finds plans, and an exhaustive search proves them."""
