"""Speed against other packages. `python -m tests.benchmarks [TOPIC...]` runs them.

A topic is a module of this folder whose `run()` yields `timing.Row`s.
"""
