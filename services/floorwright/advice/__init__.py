"""What to buy: schedules the plant with sets of purchases, and tells real gains from the noise of the search."""
