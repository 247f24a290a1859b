"""All the Numba plumbing. No sampler needs to be read with these files open."""

from mcmclib._compile import twins as twins  # importing it tells Numba of them
