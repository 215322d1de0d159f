"""Slow work: a snapshot goes in and a result comes out, in a worker that can be stopped."""
