"""Polytopes as pairs (A, b), and linear images of them."""

import math

import numpy as np


def cube(d):
    return np.vstack([np.eye(d), -np.eye(d)]), np.r_[np.ones(d), np.zeros(d)]


def simplex(d):
    return np.vstack([-np.eye(d), np.ones(d)]), np.r_[np.zeros(d), 1]


def log_volume(kind, d):
    return -math.lgamma(d + 1) if kind is simplex else 0.0


def thin_map(d, ratio, rng):
    """A matrix that stretches by factors from 1 to `ratio`, along random axes."""
    first, second = (np.linalg.qr(rng.normal(size=(d, d)))[0] for _ in range(2))
    return first * np.geomspace(1, ratio, d) @ second
