"""The processes in which algorithms run."""
