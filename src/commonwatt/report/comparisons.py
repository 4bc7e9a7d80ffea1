"""What a study or a sweep says, in plain sentences."""

from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.report.phrases import billed, counted, is_true, listed, percent, quantity
from commonwatt.report.saving import FAR_OFF, SOLVE_EVERY_DAY
from commonwatt.report.tables import read_table
from commonwatt.results.cents import cents

_SAME_SHARE = 5e-5  # shares that print alike
EVERY_DAY_NOTE = "With typical days, the saving is that of every day, and the cost alone is their estimate."


def read_outcomes(path: Path) -> pd.DataFrame:
    """study.csv or sweep.csv as the reports show it: the saving of every day where it is known, in whole cents.

    `saving_estimate` is what typical days made of it.
    """
    rows = read_table(path)
    every_day = rows.reindex(columns=["saving_every_day"])["saving_every_day"].astype(float)
    saving, alone = every_day.fillna(rows["saving"]), rows["standalone_cost"]
    saving_ct, alone_ct = saving.map(cents), alone.map(cents)
    return rows.assign(
        standalone_cost=alone_ct / 100,
        cost=(alone_ct - saving_ct) / 100,
        saving=saving_ct / 100,
        saving_share=(every_day / alone.where(alone > 0)).fillna(rows["saving_share"]),
        saving_estimate=rows["saving"].where(every_day.notna()),
    )


def study_findings(study: pd.DataFrame) -> list[str]:
    """Compare the communities, then the carriers that each may share. Currencies may differ."""
    if study.empty:
        return []
    study = study.assign(name=case_names(study), group=study["group"].fillna(study["case"]))
    groups = [rows for _, rows in study.groupby("group", sort=False)]
    compared = pd.concat(rows.head(1) if _varies_carriers(rows) else rows for rows in groups)
    compared = compared.drop_duplicates("case")
    among = "" if len(compared) == study["case"].nunique() else " across the main cases"
    sentences = [
        _extremes(_naming_every_day(compared), "saving_share", "cost", among),
        *accuracy_findings(study.drop_duplicates("case")),
        _extremes(compared, "emissions_saving_share", "CO₂", among),
        *(_carriers(rows) for rows in groups if _varies_carriers(rows)),
        *_verdicts(study.drop_duplicates("case"), "case"),
    ]
    return [text for text in sentences if text]


def case_names(study: pd.DataFrame) -> list[str]:
    """Each case's title, with its name added where different cases have the same."""
    titles = study["title"].fillna(study["case"])
    shared = study.groupby(titles)["case"].transform("nunique") > 1
    return list(titles.mask(shared, titles + " (" + study["case"] + ")"))


def _varies_carriers(group: pd.DataFrame) -> bool:
    """Whether the group is one community that shares different carriers, as against different communities."""
    alone = group["standalone_cost"]
    return group["carriers"].is_unique and alone.max() - alone.min() <= _SAME_SHARE * alone.abs().max()


def sweep_findings(sweep: pd.DataFrame, info: dict[str, Any]) -> list[str]:
    if sweep.empty:
        return []
    keys = info["keys"]
    sweep = sweep.assign(name=[point_text(row, keys) for row in sweep[keys].to_dict("records")])
    subject = "the mix of buildings" if info["kind"] == "building_mix" else listed(keys)
    sentences = [
        f"This sweep varies {subject} in {info['base']}, over {counted(len(sweep), 'point')}.",
        _extremes(_naming_every_day(sweep), "saving_share", "cost"),
        *accuracy_findings(sweep),
        _trend(sweep, keys),
        _extremes(sweep, "emissions_saving_share", "CO₂"),
        *_verdicts(sweep, "point"),
    ]
    return [text for text in sentences if text]


def _naming_every_day(rows: pd.DataFrame) -> pd.DataFrame:
    names = [
        row["name"]
        if pd.isna(row.get("saving_every_day"))
        else f"{row['name']}: {billed(row['saving_every_day'], row['currency'])} with every day solved"
        for row in rows.to_dict("records")
    ]
    return rows.assign(name=names)


def estimate_errors(rows: pd.DataFrame) -> pd.Series:
    """Of each saving that typical days estimate, against the saving on every day. NaN for the others."""
    return rows.reindex(columns=["estimate_error"])["estimate_error"].astype(float)


def error_text(error: float) -> str:
    return f"{percent(abs(error))} too {'high' if error > 0 else 'low'}"


def accuracy_findings(rows: pd.DataFrame) -> list[str]:
    """The worst errors of typical days and of the solver. Rows need a `name`."""
    sentences, estimated = [], rows[estimate_errors(rows).notna().to_numpy()]
    if count := len(estimated):
        worst = estimated.sort_values("estimate_error", key=abs).iloc[-1]
        which = "the saving of" if count == 1 else f"{count} savings. The furthest off is that of"
        every_day = billed(worst["saving_every_day"], worst["currency"])
        sentences.append(
            f"Typical days estimate {which} {worst['name']}: against {every_day} with every day solved, "
            f"it is {error_text(worst['estimate_error'])}."
        )
        if far_off := list(estimated["name"][estimated["estimate_error"].abs() > FAR_OFF]):
            sentences.append(
                f"Warning: do not divide money by the typical days of {listed(far_off, 3)}, as they are far off. "
                + SOLVE_EVERY_DAY
            )
    if "saving_margin" in rows and (short := rows.dropna(subset="saving_margin")).size:
        worst = short.sort_values("saving_margin").iloc[-1]
        sentences.append(
            f"The solver could not prove the lowest costs in {len(short)} of these. The saving of {worst['name']} "
            f"may be off by most: {quantity(worst['saving_margin'], worst['currency'])}."
        )
    return sentences


def point_text(row: dict[Any, Any], keys: list[str]) -> str:
    """A sweep's point by its values: `carbon.tax = 20`, `50,000 m² office`."""
    parts = []
    for key in keys:
        value = row[key]
        number = isinstance(value, int | float) and not isinstance(value, bool)
        shown = "none" if pd.isna(value) else f"{value:,.10g}" if number else str(value)
        building = key.removeprefix("floor_area_m2.")
        parts.append(f"{key} = {shown}" if building == key else f"{shown} m² {building}")
    return ", ".join(parts)


def _extremes(rows: pd.DataFrame, column: str, subject: str, among: str = "") -> str:
    known = rows.dropna(subset=column).sort_values(column, kind="stable")
    if known.empty:
        return f"With no positive {subject} alone, the saving in {subject} has no percentage."
    low, high = known.iloc[0], known.iloc[-1]
    left_out = len(rows) - len(known)
    rest = f" This leaves out {left_out} with no positive {subject} alone." if left_out else ""
    if high[column] - low[column] < _SAME_SHARE:
        where = f" ({low['name']})" if len(known) == 1 else among or " throughout"
        return f"The saving in {subject} is {percent(low[column])}{where}.{rest}"
    ends = " to ".join(f"{percent(row[column])} ({row['name']})" for row in (low, high))
    return f"The saving in {subject} ranges{among} from {ends}.{rest}"


def _carriers(group: pd.DataFrame) -> str:
    shared = group[group["carriers"] != "none"].dropna(subset="saving_share")
    if len(shared) < 2:
        return ""
    parts = [
        f"{percent(share)} with {listed(carriers.split('+'))}{'' if '+' in carriers else ' alone'}"
        for carriers, share in zip(shared["carriers"], shared["saving_share"], strict=True)
    ]
    return f"{group['name'].iloc[0]}: sharing saves {listed(parts)}."


def _trend(sweep: pd.DataFrame, keys: list[str]) -> str:
    if len(keys) != 1 or len(sweep) < 3 or sweep[keys[0]].dtype.kind not in "if":
        return ""
    ordered = sweep.sort_values(keys[0])
    if ordered[[keys[0], "saving_share"]].isna().any(axis=None):
        return ""
    changes = ordered["saving_share"].diff().dropna()
    rises, falls = (changes > _SAME_SHARE).any(), (changes < -_SAME_SHARE).any()
    if not rises and not falls:
        return ""
    way = "both rises and falls" if rises and falls else "rises" if rises else "falls"
    return f"The share of cost saved {way} as {keys[0]} grows."


def _verdicts(rows: pd.DataFrame, noun: str) -> list[str]:
    def among(chosen: pd.Series) -> str:
        if chosen.all():
            return f"every {noun}" if len(rows) > 1 else f"this {noun}"
        count = f"{chosen.sum()} of the {len(rows)} {noun}s"
        return f"{count} ({'; '.join(rows['name'][chosen])})" if chosen.sum() <= 3 else count

    claims = (
        (rows["shapley_in_core"] == "true", "The Shapley value is stable in {}."),
        (
            rows["shapley_in_core"] == "false",
            "Under the Shapley value some group would gain by leaving in {}.",
        ),
        (rows["shapley_in_core"] == "unknown", "The stability of the Shapley value is not proven in {}."),
        (rows["core"] == "empty", "No division at all is stable in {}."),
        (~rows["exact"].map(is_true), "Some rules are approximate in {}; each one's tables give the bounds."),
    )
    return [claim.format(among(chosen)) for chosen, claim in claims if chosen.any()]
