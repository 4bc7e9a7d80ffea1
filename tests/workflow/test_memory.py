from commonwatt.workflow import memory


def test_only_jobs_that_hold_a_large_period_take_turns():
    year_of_500 = 500 * 35_040
    assert 2800 < memory.whole_period_mb(year_of_500) == memory.task_mb("verdict-a", year_of_500, 12) < 3500
    assert memory.is_large(memory.whole_period_mb(year_of_500))
    assert not memory.is_large(memory.task_mb("days-a", year_of_500, 12))
    assert not memory.is_large(memory.whole_period_mb(3 * 24))
