"""Snakemake runs in a study folder."""

import re

from tests.cases import run


def build(study, *targets, env=None):
    """Returns what it printed, and the rules of the finished jobs."""
    printed = run("snakemake", "-c2", *targets, cwd=study, env=env)
    log = max((study / ".snakemake/log").iterdir()).read_text(encoding="utf-8")
    return printed, re.findall(r"Finished jobid: \d+ \(Rule: (\S+)\)", log)


def solves(rules):
    return sum(rule.startswith("solve") for rule in rules)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
