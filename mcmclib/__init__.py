"""Markov chain Monte Carlo, written to be read."""
