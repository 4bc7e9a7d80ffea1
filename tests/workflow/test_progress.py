from types import SimpleNamespace

from commonwatt.workflow import progress
from commonwatt.workflow.tasks.cache import Cache


def test_time_left_follows_the_pace_of_this_run(tmp_path, monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now, time=lambda: now)
    monkeypatch.setattr(progress, "time", clock)
    now, cache = 1000.0, Cache(tmp_path)
    cache.set_progress("costs-a", 1.0)  # before a kill
    watcher = progress.Progress(cache)
    watcher.watch("plan", {"costs-a": 500, "costs-b": 400, "verdict-c": 100})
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
