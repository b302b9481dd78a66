"""The command line."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from contextlib import suppress
from math import inf

from .limits import FILE_BYTES
from .syntax import quote
from .verdicts import Result, check

INTERRUPTED = 130  # the exit status after Ctrl-C


def factor(text: str) -> float:
    if not 0 < float(text) < inf:
        raise ValueError(text)
    return float(text)


def check_file(path: str, work: float) -> Result:
    try:
        with open(path, "rb") as file:
            data = file.read(FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        return Result(2, f"Not a certificate: the file cannot be read ({quote(str(error))}).")
    return check(data, work)


def main(argv: Sequence[str] | None = None) -> int:
    """Check one file, print the verdict, and return the exit status."""
    parser = argparse.ArgumentParser(
        prog="checker",
        description="Check a certificate of a q-series identity, congruence or family.",
        epilog="Exit status: 0 verified, 1 rejected, 2 not a certificate, 3 not checked.",
    )
    parser.add_argument("file", metavar="FILE", help="a certificate in JSON")
    parser.add_argument(
        "--work",
        type=factor,
        default=1,
        metavar="FACTOR",
        help="multiply the limit on work, a few minutes",
    )
    try:
        arguments = parser.parse_args(argv)
        status, message = check_file(arguments.file, arguments.work)
        with suppress(BrokenPipeError):
            print(message, flush=True)
    except SystemExit as stop:
        return 2 if stop.code else 0
    except KeyboardInterrupt:
        return INTERRUPTED
    return status
