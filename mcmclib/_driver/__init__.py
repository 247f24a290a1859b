"""Runs chains for `sample` and `Trace`: the loop, storage, progress, warnings and export."""
