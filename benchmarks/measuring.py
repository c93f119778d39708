"""Runs one command under a hard time limit, and measures it from outside. POSIX only."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Measurement(NamedTuple):
    objective: float
    gap: float | None
    solve_seconds: float
    command_seconds: float
    peak_mb: float


def measure(arguments: list[str], hard_limit: float) -> Measurement:
    """A command that is killed, or prints no result, counts as having found nothing."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([sys.executable, "-m", *arguments], stdout=output)
        killer = threading.Timer(hard_limit, process.kill)
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        killer.cancel()
        output.seek(0)
        text = "\n" + output.read().decode(errors="replace")
    peak_mb = usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6
    if status or "\n{" not in text:
        return Measurement(0, 1, seconds, seconds, peak_mb)
    result, _ = json.JSONDecoder().raw_decode(text[text.rindex("\n{") + 1 :])
    solver = result.get("solver", {"gap": None, "seconds": seconds})
    return Measurement(result["objective"], solver["gap"], solver["seconds"], seconds, peak_mb)
