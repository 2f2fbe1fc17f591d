"""Timing whole commands, in rounds."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from typing import Any


class Times:
    def __init__(self) -> None:
        self._seconds: dict[str, list[float]] = defaultdict(list)

    def run(self, title: str, *command: object, **environment: str) -> Any:
        """Gives the JSON that it prints. A command that reports its own `seconds` is believed."""
        started = time.monotonic()
        printed = subprocess.check_output(
            list(map(str, command)), stderr=subprocess.DEVNULL, env=os.environ | environment
        )
        # LibEMG greets on import.
        answer = json.loads(printed[printed.index(b"{") :])
        self._seconds[title].append(answer.get("seconds", time.monotonic() - started))
        print(f"{title}: {self._seconds[title][-1]:.1f} s", file=sys.stderr)
        return answer

    def median(self, title: str) -> float:
        return statistics.median(self._seconds[title])

    def print_table(self) -> None:
        print("| Run | Median | Range |\n|---|---|---|")
        for title, own in self._seconds.items():
            print(f"| {title} | {self.median(title):.1f} s | {min(own):.1f} to {max(own):.1f} s |")
