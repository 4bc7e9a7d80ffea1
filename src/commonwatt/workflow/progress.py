"""Tells how far the solves are, and how long the rest may take. Runs beside Snakemake's scheduler."""

import threading
import time

from commonwatt.workflow.source import Forecast
from commonwatt.workflow.tasks.cache import Cache

_EVERY_S = 10.0


class Progress:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._plans: dict[str, tuple[dict[str, float], Forecast]] = {}
        self._done_before: dict[str, float] = {}
        self._since = time.monotonic()
        self._looked_at = time.time()
        self._solving_at: float | None = None
        self._begun_at: dict[str, float] = {}

    def watch(self, plan: str, work: dict[str, float], forecast: Forecast) -> None:
        """`work` weighs each task of a case."""
        if not self._plans:
            self._since = time.monotonic()
        for key in work.keys() - self._done_before.keys():
            self._done_before[key] = self._cache.progress(key)
        self._plans[plan] = work, forecast

    def start(self) -> None:
        threading.Thread(target=self._report, daemon=True).start()

    def line(self) -> str | None:
        """None while there is nothing to tell."""
        plans = list(self._plans.values())
        work = {key: amount for own, _ in plans for key, amount in own.items()}
        shares = {key: self._share(key) for key in work}
        reports_s = max((forecast["reports_s"] for _, forecast in plans), default=0.0)
        self._looked_at = time.time()
        left = {key: amount * (1 - shares[key]) for key, amount in work.items() if shares[key] < 1}
        if not left:
            left_s = (self._solving_at or 0.0) + reports_s - time.time()
            if left_s <= max(_EVERY_S, reports_s / 2):  # less is within the forecast's error
                return None
            return f"Writing the results, about {_duration(left_s)} left"
        self._solving_at = time.time()
        line = f"Solving: {int(100 * (1 - sum(left.values()) / sum(work.values())))}% done"
        deadlines = [self._cache.deadline(key) or 0.0 for key in left]
        if min(deadlines) > time.time():
            return f"{line}, at most {_duration(max(deadlines) - time.time() + reports_s)} left"
        # Work kept from an earlier run says nothing about the pace of this one.
        fresh = sum(amount * max(shares[key] - self._done_before[key], 0) for key, amount in work.items())
        if fresh <= 0:
            return line
        spent_s, by_the_clock = time.monotonic() - self._since, {forecast["timed"] for _, forecast in plans}
        paced_s = spent_s / fresh * sum(amount for key, amount in left.items() if key not in by_the_clock)
        budgets_s = sum(self._budget_s(*plan) for plan in plans)
        return f"{line}, about {_duration(max(paced_s + reports_s, budgets_s - spent_s))} left"

    def _budget_s(self, work: dict[str, float], forecast: Forecast) -> float:
        """What an earlier run has left of a budget that will be used up."""
        done = sum(amount * self._done_before[key] for key, amount in work.items())
        return forecast["budget_s"] * (1 - done / sum(work.values())) if forecast["timed"] else 0.0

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
