"""One point of a sweep, as a program, so that its resident size is its own."""

import json
import sys

import lowmem._engines.heap  # so that no import is part of the measured time
import lowmem._engines.stream  # noqa: F401
from lowmem._api.questions import solve
from lowmem._run.machine import resident_peak

if __name__ == "__main__":
    result = solve(**json.load(sys.stdin))
    json.dump(result.to_dict() | {"resident_bytes": resident_peak()}, sys.stdout)
