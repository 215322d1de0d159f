"""From a request to a checked result, with no transport."""
