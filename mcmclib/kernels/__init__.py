"""One file per algorithm. Each holds a part with a `step`, and the function that builds it."""
