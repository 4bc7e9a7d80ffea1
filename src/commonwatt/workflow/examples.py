"""The files that `commonwatt init` starts a study from."""

import shutil
from pathlib import Path

from commonwatt.errors import CommonwattError

_PARTS = ("Snakefile", "config", "data", "profiles")


def example_folder() -> Path:
    """Inside the package in a wheel, and the repository itself in a checkout."""
    package = Path(__file__).parents[1]
    return package / "_example" if (package / "_example").is_dir() else package.parents[1]


def start_study(folder: Path, *, excel: bool) -> Path:
    """Return the case to begin with. Never overwrites a file."""
    source = example_folder()
    if excel:
        from commonwatt.case.load import load_case
        from commonwatt.case.starter import write_case_workbook

        _require_absent([folder / "case.xlsx"])
        write_case_workbook(load_case(source / "config/cases/case1.yaml"), folder / "case.xlsx")
        return folder / "case.xlsx"
    paths = [
        path for part in _PARTS for path in (source / part, *(source / part).rglob("*")) if path.is_file()
    ]
    copies = {path: folder / path.relative_to(source) for path in paths}
    _require_absent(list(copies.values()))
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    return folder / "config/cases/case1.yaml"


def _require_absent(paths: list[Path]) -> None:
    for path in paths:
        if path.exists():
            raise CommonwattError(f"{path} is already there, so nothing was written. Choose another folder.")
