"""Wording, tables and drawings of results, for the command line and the pages alike."""
