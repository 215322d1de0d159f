"""A VDA 5050 master control. It has no threads, reads no clock, and knows the twin only by what it is given."""
