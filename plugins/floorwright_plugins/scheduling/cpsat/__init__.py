"""The full model on OR-Tools CP-SAT: proofs and bounds for small plants, large-neighbourhood search for the rest."""
