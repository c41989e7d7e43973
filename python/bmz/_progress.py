"""Tells on standard error how far a long call has come."""

import datetime
import math
import sys
from time import monotonic
from typing import Optional

# In seconds: a call shows nothing before the first, and a log gets a line at least so often.
QUIET_START = 2.0
LINE_INTERVAL = 60.0


def duration(seconds: float) -> str:
    return str(datetime.timedelta(seconds=round(seconds)))


class Progress:
    """A terminal or a notebook shows one line that changes. Elsewhere, each tenth gets its own."""

    def __init__(self) -> None:
        self.is_on = False
        self.begin()

    def begin(self) -> None:
        self.start = monotonic()
        self.first: Optional[tuple[float, float]] = None
        self.last_line = (-1, -math.inf)
        self.width = 0

    def describe(self, seconds: float, time: float, end_time: float) -> str:
        if end_time == 0:
            return f"bmz: at work for {duration(seconds)}"
        if self.first is None or time < self.first[1]:
            self.first = seconds, time
        text = f"bmz: {100 * time / end_time:3.0f} %, t = {time:.6g}"
        if time > self.first[1]:
            pace = (seconds - self.first[0]) / (time - self.first[1])
            text += f", {duration(pace * (end_time - time))} left"
        return text

    def update(self, time: float, end_time: float) -> None:
        if not self.is_on or sys.stderr is None:
            return
        seconds = monotonic() - self.start
        text = self.describe(seconds, time, end_time)
        if seconds < QUIET_START:
            return
        tenths = int(10 * time / end_time) if end_time > 0 else 0
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = max(self.width, len(text))
        elif tenths != self.last_line[0] or seconds > self.last_line[1] + LINE_INTERVAL:
            print(text, file=sys.stderr, flush=True)
            self.last_line = tenths, seconds

    def end(self) -> None:
        if self.width > 0:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
