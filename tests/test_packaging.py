import ast
import os
import re
import tomllib
import zipfile

import yaml

from tests.cases import ROOT, run

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def test_the_conda_environment_and_the_pins_are_in_step():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert "coin-or-cbc" in conda and conda[-1]["pip"] == [*DEPENDENCIES, "--editable ."]
    pins = [line for line in (ROOT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", pin) for pin in pins)
    pinned = {pin.split("==")[0].lower().replace("_", "-") for pin in pins}
    assert {re.match(r"[\w-]+", dependency)[0] for dependency in DEPENDENCIES} <= pinned


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    run("hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    (tmp_path / "site/commonwatt/_example/data/marker").write_text("from the wheel")
    where = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    run("commonwatt", "init", "study", **where)
    assert (tmp_path / "study/data/marker").exists()
    assert "23.41%" in run("commonwatt", "run", "study/config/cases/case1.yaml", "--out", "out", **where)


def test_data_flows_one_way():
    banned = {
        "game": ("dispatch", "case", "files", "workflow", "report"),
        "dispatch": ("game", "workflow", "report"),
        "report": ("dispatch", "workflow"),
        **dict.fromkeys(("case", "files", "results"), ("report", "workflow")),
    }
    for part, others in banned.items():
        for path in (ROOT / "src/commonwatt" / part).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
            assert not [
                name for name in imported if name.startswith(tuple(f"commonwatt.{other}" for other in others))
            ], path
