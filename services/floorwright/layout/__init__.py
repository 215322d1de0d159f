"""Decides where things stand."""
