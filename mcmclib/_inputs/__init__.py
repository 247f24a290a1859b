"""Turns what a user gave into clean values, or into an error that names the remedy."""
