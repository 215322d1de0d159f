"""Settles a plan from its start to its end, by dispatching each stretch many times with other priorities."""
