import numpy as np
from pytest import approx

from benchmarks.estimates import meter_flows_kw, shapley_gains
from tests.cases import hours, read_column, write_case
from tests.workflow.in_process import write_tables


def test_the_study_divides_a_saving_as_a_run_does(tmp_path):
    use_kw = np.array([hours(10, 12, 4, 0.5), hours(12, 20, 2, 0.2), hours(0, 24, 0.3)])
    pv_kw = np.array([hours(8, 16, 3), hours(9, 15, 1), hours(0, 24, 0)])
    members = {name: {"electricity": use_kw[at], "pv": pv_kw[at]} for at, name in enumerate("ABC")}
    write_tables(write_case(tmp_path, members), tmp_path / "out")
    gains = read_column(tmp_path / "out/allocations.csv", "gain", "method", "player")
    studied = shapley_gains(*meter_flows_kw("all have PV", use_kw, pv_kw), np.full(24, 0.2))
    assert list(studied) == approx([gains["shapley", name] for name in "ABC"]) and studied.min() > 0
