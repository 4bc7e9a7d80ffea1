from types import SimpleNamespace

from commonwatt.workflow import progress
from commonwatt.workflow.tasks.cache import Cache


def test_time_left_follows_the_pace_of_this_run(tmp_path, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now, time=lambda: now)
    monkeypatch.setattr(progress, "time", clock)
    now, cache = 1000.0, Cache(tmp_path)
    cache.set_progress("costs-a", 1.0)  # before a kill
    watcher = progress.Progress(cache)
    watcher.watch(
        "plan",
        {"costs-a": 500, "costs-b": 400, "verdict-c": 100},
        {"timed": None, "budget_s": 900, "reports_s": 0},
    )
    assert watcher.line() == "Solving: 50% done"
    now += 20
    cache.set_progress("costs-b", 0.25)
    assert watcher.line() == "Solving: 60% done, about 80 s left"
    cache.set_progress("costs-b", 1.0)
    cache.set_deadline("verdict-c", now + 180)
    assert watcher.line() == "Solving: 90% done, at most 3 min left"
    now += 100
    assert watcher.line() == "Solving: 95% done, at most 80 s left"
    cache.set_progress("verdict-c", 1.0)
    assert watcher.line() is None


def test_a_budget_that_will_be_used_up_counts_by_the_clock(tmp_path, monkeypatch):
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: now, time=lambda: now))
    now, cache = 1000.0, Cache(tmp_path)
    watcher = progress.Progress(cache)
    watcher.watch(
        "plan", {"days-a": 500, "verdict-b": 500}, {"timed": "verdict-b", "budget_s": 300, "reports_s": 60}
    )
    now += 5
    cache.set_progress("days-a", 0.8)  # many fast cores do not shorten it
    assert watcher.line() == "Solving: 40% done, about 5 min left"
    now += 235
    cache.set_progress("days-a", 1.0)
    cache.set_deadline("verdict-b", now + 1)
    assert watcher.line().endswith("at most 61 s left")
    now += 20
    cache.set_progress("verdict-b", 1.0)
    assert watcher.line() == "Writing the results, about 40 s left"
