"""Orders in from an MES, plans and actuals out: a client of the twin, and the built-in connectors."""
