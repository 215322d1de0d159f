"""Stations on an AGV loop, judged by the schedule that they allow."""
