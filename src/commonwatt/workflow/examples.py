"""The files that `commonwatt init` starts a study from."""

import shutil
from pathlib import Path

from commonwatt.errors import CommonwattError
from commonwatt.storage.places import TOP

_PARTS = ("Snakefile", "config", "data", "profiles")


def start_study(folder: Path, *, excel: bool) -> Path:
    """Return the case to begin with. Never overwrites a file."""
    if excel:
        from commonwatt.case.written.load import load_case
        from commonwatt.case.written.starter import write_case_workbook

        _require_absent([folder / "case.xlsx"])
        write_case_workbook(load_case(TOP / "config/cases/case1.yaml"), folder / "case.xlsx")
        return folder / "case.xlsx"
    paths = [path for part in _PARTS for path in (TOP / part, *(TOP / part).rglob("*")) if path.is_file()]
    copies = {path: folder / path.relative_to(TOP) for path in paths}
    _require_absent(list(copies.values()))
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    return folder / "config/cases/case1.yaml"


def start_blank(folder: Path, *, excel: bool) -> Path:
    """A case without figures, for the user to fill in."""
    from commonwatt.case.written.starter import write_blank_case, write_blank_workbook

    path = folder / ("case.xlsx" if excel else "case.yaml")
    _require_absent([path])
    (write_blank_workbook if excel else write_blank_case)(path)
    return path


def start_plan(folder: Path, *, blank: bool) -> Path:
    """A workbook for planning from yearly bills, with the example's street unless it is blank."""
    from commonwatt.case.written.load import read_tree
    from commonwatt.case.written.planning import write_planning_workbook

    _require_absent([path := folder / "plan.xlsx"])
    write_planning_workbook(None if blank else read_tree(TOP / "config/cases/planning.yaml"), path)
    return path


def _require_absent(paths: list[Path]) -> None:
    for path in paths:
        if path.exists():
            raise CommonwattError(f"{path} is already there, so nothing was written. Choose another folder.")
