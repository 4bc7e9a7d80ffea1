"""Tells how far the solves are, and how long the rest may take. Runs beside Snakemake's scheduler."""

import threading
import time

from commonwatt.workflow.tasks.cache import Cache

_EVERY_S = 10.0


class Progress:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._plans: dict[str, dict[str, float]] = {}
        self._done_before: dict[str, float] = {}
        self._since = time.monotonic()
        self._looked_at = time.time()
        self._begun_at: dict[str, float] = {}

    def watch(self, plan: str, work: dict[str, float]) -> None:
        """`work` weighs each task of a case."""
        if not self._plans:
            self._since = time.monotonic()
        for key in work.keys() - self._done_before.keys():
            self._done_before[key] = self._cache.progress(key)
        self._plans[plan] = work

    def start(self) -> None:
        threading.Thread(target=self._report, daemon=True).start()

    def line(self) -> str | None:
        """None while nothing is being solved."""
        work = {key: amount for plan in list(self._plans.values()) for key, amount in plan.items()}
        shares = {key: self._share(key) for key in work}
        self._looked_at = time.time()
        left = sum(amount * (1 - shares[key]) for key, amount in work.items())
        if left <= 0:
            return None
        line = f"Solving: {int(100 * (1 - left / sum(work.values())))}% done"
        deadlines = [self._cache.deadline(key) or 0.0 for key in work if shares[key] < 1]
        if min(deadlines) > time.time():
            return f"{line}, at most {_duration(max(deadlines) - time.time())} left"
        # Work kept from an earlier run says nothing about the pace of this one.
        fresh = sum(amount * max(shares[key] - self._done_before[key], 0) for key, amount in work.items())
        if fresh > 0:
            line += f", about {_duration((time.monotonic() - self._since) * left / fresh)} left"
        return line

    def _share(self, key: str) -> float:
        """A task that runs against a deadline advances with the clock."""
        share, deadline = self._cache.progress(key), self._cache.deadline(key)
        if deadline is None:
            return share
        begun_at = self._begun_at.setdefault(key, self._looked_at)
        return max(share, min((time.time() - begun_at) / max(deadline - begun_at, 1.0), 0.99))

    def _report(self) -> None:
        pause_s = _EVERY_S
        while True:
            time.sleep(pause_s)
            if line := self.line():
                print(line, flush=True)
                pause_s = min(1.1 * pause_s, 60.0)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
