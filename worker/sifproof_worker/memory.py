"""A memory limit for each job, so that it fails alone before the kernel ends its whole container."""

import re
import resource
from contextlib import suppress
from pathlib import Path


def limit_memory(megabytes: int) -> None:
    """Let this process take that much more than it has now. Only Linux counts all of a process's data."""
    with suppress(FileNotFoundError):
        (kilobytes,) = re.findall(rb"VmData:\s*(\d+)", Path("/proc/self/status").read_bytes())
        wanted = int(kilobytes) * 1024 + megabytes * 10**6
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        resource.setrlimit(
            resource.RLIMIT_DATA, (wanted if soft == resource.RLIM_INFINITY else min(wanted, soft), hard)
        )
