"""Run Normaliz in a process of its own, under the limits."""

import contextlib
import importlib.metadata
import importlib.util
import json
import re
import subprocess
import sys
import tempfile
import time
from math import isfinite
from typing import Any

from sage_gamma1.counting.normaliz import worker
from sage_gamma1.runtime.limits import TooLargeError, capacity, current_limits, duration

# Normaliz before 3.11.0 could skip parts of very large simplices without a word (its issue 439).
# The wheels of PyNormaliz 2.24 carry Normaliz 3.11.
_LEAST_VERSION = (2, 24)


def _require() -> None:
    advice = "install it with: python -m pip install 'pynormaliz>=2.24'"
    if importlib.util.find_spec("PyNormaliz") is None:
        raise ModuleNotFoundError(f"this computation needs PyNormaliz; {advice}", name="PyNormaliz")
    version = importlib.metadata.version("pynormaliz")
    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _LEAST_VERSION:
        raise ImportError(f"PyNormaliz {version} may miscount, and a newer one is needed; {advice}")


def _run_worker(request: dict[str, Any], task: str, seconds: float) -> tuple[int, str, str]:
    """
    Return the exit status, the output and the errors of a process that answers the request.

    The request goes by a file. After a timeout, ``communicate`` does not send the rest of its
    input (CPython issue 141473), and the process would wait for it.
    """
    deadline = time.monotonic() + seconds
    command, pipe = [sys.executable, "-P", worker.__file__], subprocess.PIPE
    with tempfile.TemporaryFile("w+") as file:
        json.dump(request, file)
        file.seek(0)
        with subprocess.Popen(command, stdin=file, stdout=pipe, stderr=pipe, text=True) as child:
            try:
                while time.monotonic() <= deadline:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        output, errors = child.communicate(timeout=0.1)
                        return child.returncode, output, errors
            finally:
                child.kill()
    raise TooLargeError(
        f"{task} ran past the limit of {duration(seconds)}; raise it with set_limits(seconds=...)"
    )


def ask(task: str, cone: dict[str, Any], goal: str, options: list[str], threads: int) -> Any:
    """Run Normaliz. Its cost is hard to foresee, so the limits also apply while it runs."""
    _require()
    limits = current_limits()
    memory = int(limits.memory) + 2**28 if isfinite(limits.memory) else 0
    request = {
        "input": cone,
        "goal": goal,
        "options": options,
        "threads": threads,
        "memory": memory,
    }
    status, output, errors = _run_worker(request, task, limits.seconds)
    if status == worker.OUT_OF_MEMORY or "bad_alloc" in errors:
        raise TooLargeError(
            f"{task} ran past the limit of {capacity(limits.memory)}; "
            "raise it with set_limits(memory=...)"
        )
    if status:
        raise RuntimeError(f"Normaliz failed in {task}: {errors.strip() or status}")
    return json.loads(output)
