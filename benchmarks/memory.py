"""The most memory that a process has needed."""

import sys
from pathlib import Path


def peak_megabytes() -> float:
    """Return this process's largest resident size so far."""
    if sys.platform == "linux":
        # Linux's getrusage starts from the parent's size, so the kernel's own figure is read.
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
