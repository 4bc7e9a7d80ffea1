import os
import re
import subprocess
import sys
import tomllib
import zipfile

import yaml
from pytest import approx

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
    code = "import commonwatt as c; print(c.run('study/config/cases/case1.yaml', 'out').game['surplus'])"
    assert float(subprocess.check_output([sys.executable, "-c", code], **where)) == approx(2231.03, abs=0.02)
    log = (tmp_path / "out/logs/snakemake.log").read_text()
    assert str(tmp_path / "site") in log and "Nothing to be done" in log
