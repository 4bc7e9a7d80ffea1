import os
import shutil

import pytest

import commonwatt
from commonwatt.workflow.receipts import hashes_of, is_up_to_date, write_receipt

PARAMS = {"groups": {"a": 1, "b": 2}}


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "results"
    (folder / "figures").mkdir(parents=True)
    (folder / "table.csv").write_text("1")
    (folder / "figures/a.svg").write_text("a")
    receipt = folder / "work/receipt.json"
    write_receipt(receipt, PARAMS, hashes_of(receipt, [folder / "table.csv", folder / "figures"]))
    return folder


def test_a_receipt_holds_wherever_the_folder_goes(folder):
    moved = shutil.move(folder, folder.with_name("moved"))
    os.utime(moved / "table.csv", (0, 0))
    (moved / "figures/.DS_Store").touch()
    assert is_up_to_date(moved / "work/receipt.json", PARAMS)
    assert not is_up_to_date(moved / "work/receipt.json", {"groups": {"b": 2, "a": 1}})


@pytest.mark.parametrize("name", ["table.csv", "figures/a.svg", "work/receipt.json"])
@pytest.mark.parametrize("is_deleted", [True, False])
def test_any_change_of_content_voids_it(folder, name, is_deleted):
    if is_deleted:
        (folder / name).unlink()
    else:
        (folder / name).write_text("[2]")
    assert not is_up_to_date(folder / "work/receipt.json", PARAMS)


def test_tables_from_before_the_case_changed_are_not_opened(tmp_path):
    def job(name, reads, **writes):
        for stem, text in writes.items():
            (tmp_path / f"{stem}.csv").write_text(f"value\n{text}\n")
        receipt = tmp_path / f"work/receipts/{name}.json"
        write_receipt(
            receipt, {}, hashes_of(receipt, [tmp_path / f"{stem}.csv" for stem in (*reads, *writes)])
        )

    (tmp_path / "case.json").write_text("{}")
    job("prepare", [], steps=1)
    job("assemble", ["steps"], bills=1)
    job("allocate", ["steps"], core=1)
    job("workbooks", ["steps", "bills", "core"])
    assert commonwatt.open_results(tmp_path).names == ("bills", "case", "core", "steps")
    job("prepare", [], steps=2)
    job("assemble", ["steps"], bills=2)
    with pytest.warns(UserWarning, match="changed since core"):
        assert commonwatt.open_results(tmp_path).names == ("bills", "case", "steps")
