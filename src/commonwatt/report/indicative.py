"""What reports say where some demand is estimated from bills. Each text is empty where all is measured."""

from typing import Any

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.phrases import joined, say

_NAMES_SHOWN = 12


def indicative_mark(is_indicative: object) -> str:
    """Short enough for the heading of any sheet or figure."""
    return say("indicative.mark") if is_indicative else ""


def indicative_text(case: dict[str, Any]) -> str:
    if not (estimated := case.get("estimated")):
        return ""
    labels = dict(zip(case["members"], case["labels"], strict=True))
    sites = {site["name"]: site["label"] for site in case["sites"]}
    names = [(labels | sites)[name] for name in estimated]
    if len(labels) > 1 and labels.keys() <= set(estimated):
        names = [say("indicative.every_member"), *(sites[name] for name in estimated if name in sites)]
    return joined(say("indicative.case", names=listed(names, _NAMES_SHOWN)), say("indicative.errors"))


def indicative_statement(case: dict[str, Any], member: str) -> str:
    """It names no neighbour."""
    if not (estimated := case.get("estimated")):
        return ""
    return say("indicative.own" if member in estimated else "indicative.others")


def indicative_cases(outcomes: pd.DataFrame) -> str:
    """For rows of study.csv or sweep.csv with a `name`."""
    if not has_estimates(outcomes):
        return ""
    names = list(outcomes["name"][outcomes["estimated"] > 0])
    code = "indicative.all_cases" if len(names) == len(outcomes) else "indicative.some_cases"
    return joined(say(code, names=listed(names)), say("indicative.errors"))


def has_estimates(outcomes: pd.DataFrame) -> bool:
    return "estimated" in outcomes and bool(outcomes["estimated"].any())
