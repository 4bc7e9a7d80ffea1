import copy

import polars as pl
import pytest

import commonwatt


def test_parquet_is_a_table_like_any_other(tmp_path):
    folder = tmp_path / "a [b]"
    folder.mkdir()
    (folder / "game.json").write_text("{}")
    rows = {"member": ["007", "NA", "007"], "kw": [1.5, 0.0, -2.0]}
    pl.DataFrame(rows).write_parquet(folder / "sharing.parquet")
    assert commonwatt.open_results(folder).sharing.to_dict("list") == rows


def test_open_results_never_mix_two_runs(tmp_path):
    (tmp_path / "game.json").write_text('{"surplus": 1}')
    (tmp_path / "dispatch.csv").write_text("kw\n" + "1.25\n" * 500_000)
    results = commonwatt.open_results(tmp_path)
    assert len(copy.deepcopy(results).dispatch) == 500_000
    (tmp_path / "game.json").write_text('{"surplus": 2}')
    (tmp_path / "dispatch.csv").write_text("kw\n2\n")
    assert results.game == {"surplus": 1}
    with pytest.raises(commonwatt.CommonwattError, match="has changed"):
        _ = results.dispatch
    with pytest.raises(AttributeError, match="They have dispatch, game"):
        _ = results.invoices


def test_other_folders_are_refused(tmp_path):
    for folder, message in ((tmp_path, "holds no results"), (tmp_path / "none", "no such folder")):
        with pytest.raises(commonwatt.InputError, match=message):
            commonwatt.open_results(folder)
