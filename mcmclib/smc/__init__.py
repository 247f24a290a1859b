"""Sequential Monte Carlo: a cloud of particles, cooled from an easy law to the target."""
