"""QUBOs, Ising models and cuts."""
