"""Refuses a result that would not fit in memory."""

import contextlib
from pathlib import Path


def available_memory() -> int:
    """Bytes free on the machine, or the container's limit if that is less, as on a JupyterHub."""
    import psutil

    available = psutil.virtual_memory().available
    with contextlib.suppress(OSError, ValueError):  # no container, or "max"
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    return available


def require_memory(what: str, size: float, remedy: str) -> None:
    """Refuse a result of `size` bytes if it would not fit."""
    if size > 2**26 and size > (available := available_memory()):
        raise MemoryError(
            f"{what} would take {size / 1e9:,.1f} GB, and {available / 1e9:,.1f} GB of memory is "
            f"free. {remedy}"
        )
