"""What to do about a state. These functions store nothing, and ask no planner."""
