"""Results as sections of words, figures and drawings, for a report or the planning page."""
