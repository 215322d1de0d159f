"""Non-delay dispatching: whenever a station is free, it takes the waiting step that a rule ranks first."""
