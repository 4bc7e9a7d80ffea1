"""The shipped cases' real tables, from the workflow's steps in this process."""

from functools import cache

import pytest

from commonwatt.results.comparison import write_study, write_sweep
from commonwatt.results.names import TABLES, files_in
from tests.cases import ROOT
from tests.workflow.in_process import write_tables

COMPARISONS = {
    "Case 1": ["case1", "case1-electricity", "case1-heat", "case2"],
    "Case 3.1": ["case3.1"],
    "Case 3.2": ["case3.2"],
}


@pytest.fixture(scope="session")
def results_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.fixture(scope="session")
def solve_case(results_dir):
    store = results_dir / "_cache"

    @cache
    def solved(name, folder=None, **overrides):
        out = folder or results_dir / name
        case = ROOT / f"config/cases/{name}.yaml"
        write_tables(case, out, store, {"solver.fast_path": True, **overrides})
        return out

    return solved


@pytest.fixture(scope="session")
def study_dir(solve_case, results_dir):
    for cases in COMPARISONS.values():
        for case in cases:
            solve_case(case)
    cases = {case: files_in(results_dir / case, TABLES) for names in COMPARISONS.values() for case in names}
    write_study(COMPARISONS, cases, results_dir / "study.csv")
    return results_dir


@pytest.fixture(scope="session")
def sweep_dirs(solve_case, results_dir):
    """By kind of sweep."""
    folders = {kind: results_dir / "sweeps" / kind for kind in ("values", "building_mix")}
    taxes = {f"at_{tax}": {"carbon.tax_per_t": tax} for tax in (0, 15.27, 60)}
    for point, overrides in taxes.items():
        solve_case("case1", folders["values"] / point, **overrides)
    _sweep(folders["values"], "case1", "values", taxes)
    mixes = {}
    for case, large in {"case1": "residential", "case3.1": "office", "case3.2": "commercial"}.items():
        solve_case(case, folders["building_mix"] / case)
        mixes[case] = {
            f"floor_area_m2.{building}": 100_000 if building == large else 50_000
            for building in ("residential", "office", "commercial")
        }
    _sweep(folders["building_mix"], "case1", "building_mix", mixes)
    return folders


def _sweep(folder, base, kind, points):
    cases = {point: files_in(folder / point, TABLES) for point in points}
    write_sweep(folder.name, base, kind, points, cases, folder / "sweep.csv", folder / "sweep.json")
