"""The guide path of a hall: lanes, pick-up points, parking places and chargers. `survey` is the way in."""
