"""What a study or a sweep says."""

from pathlib import Path
from typing import Any

import pandas as pd

from commonwatt.case.wording import listed
from commonwatt.report.exhibit import CENTS, PERCENT, Column, Exhibit, tabulated, verdict
from commonwatt.report.indicative import indicative_cases
from commonwatt.report.phrases import billed, counted, is_true, joined, percent, quantity, say, text_of
from commonwatt.report.saving import FAR_OFF
from commonwatt.report.tables import read_table
from commonwatt.results.cents import cents

NO_SHARE = "A share reads n/a where the figure for acting alone is not positive."
_SAME_SHARE = 5e-5  # shares that print alike
_NAMES_SHOWN = 3
_COLUMNS = {
    "standalone_cost": Column("Cost alone", CENTS),
    "cost": Column("Cost together", CENTS),
    "saving": Column("Saving", CENTS),
    "saving_estimate": Column("Saving on typical days", CENTS),
    "estimate_error": Column("Error of the typical days' saving", PERCENT),
    "saving_share": Column("Cost saved", PERCENT),
    "currency": Column("Currency"),
    "shapley_in_core": Column("Shapley value stable?"),
    "exact": Column("Rules"),
}


def read_outcomes(path: Path) -> pd.DataFrame:
    """study.csv or sweep.csv as the reports show it: the saving of every day where it is known, in whole cents.

    `saving_estimate` is what typical days made of it.
    """
    rows = read_table(path)
    solved = rows.reindex(columns=["saving_every_day", "standalone_cost_every_day"]).astype(float)
    every_day, alone = (
        solved["saving_every_day"],
        solved["standalone_cost_every_day"].fillna(rows["standalone_cost"]),
    )
    saving = every_day.fillna(rows["saving"])
    saving_ct, alone_ct = saving.map(cents), alone.map(cents)
    return rows.assign(
        standalone_cost=alone_ct / 100,
        cost=(alone_ct - saving_ct) / 100,
        saving=saving_ct / 100,
        saving_share=(every_day / alone.where(alone > 0)).fillna(rows["saving_share"]),
        saving_estimate=rows["saving"].where(every_day.notna()),
    )


def outcomes_exhibit(rows: pd.DataFrame, before: dict[str, Column], after: dict[str, Column]) -> Exhibit:
    """The money of `read_outcomes`, between other columns of it."""
    has_estimates = rows["saving_estimate"].notna().any()
    money = {key: column for key, column in _COLUMNS.items() if has_estimates or "estimate" not in key}
    columns = before | money | after
    shown = rows.assign(
        currency=rows["currency"].map(text_of),
        shapley_in_core=[verdict(in_core) for in_core in rows["shapley_in_core"]],
        core=[verdict({"nonempty": "true", "empty": "false"}.get(core, core)) for core in rows["core"]],
        carriers=rows.get("carriers", pd.Series(dtype=str)).str.replace("+", ", "),
        exact=["exact" if is_true(exact) else "approximate" for exact in rows["exact"]],
    )
    estimates = "With typical days, costs and savings are those of every day."
    notes = [
        NO_SHARE,
        estimates if has_estimates else "",
        "A case's own reports give the bound of any approximate rule.",
    ]
    return tabulated(shown, columns, notes)


def study_findings(study: pd.DataFrame) -> list[str]:
    """Compare the communities, then the carriers that each may share. Currencies may differ."""
    if study.empty:
        return []
    study = study.assign(name=case_names(study), group=study["group"].fillna(study["case"]))
    groups, cases = [rows for _, rows in study.groupby("group", sort=False)], study.drop_duplicates("case")
    compared = pd.concat(rows.head(1) if _varies_carriers(rows) else rows for rows in groups)
    compared = compared.drop_duplicates("case")
    only_main = len(compared) < len(cases)
    sentences = [
        _extremes(compared, "saving_share", only_main),
        indicative_cases(cases),
        *accuracy_findings(cases),
        _extremes(compared, "emissions_saving_share", only_main),
        *(_carriers(rows) for rows in groups if _varies_carriers(rows)),
        *_verdicts(cases, "case"),
    ]
    return list(filter(None, sentences))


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
    code = "comparison.mixes" if info["kind"] == "building_mix" else "comparison.sweep"
    sentences = [
        say(code, keys=listed(keys, len(keys)), base=info["base"], points=counted(len(sweep), "point")),
        _extremes(sweep, "saving_share"),
        indicative_cases(sweep),
        *accuracy_findings(sweep),
        _trend(sweep, keys),
        _extremes(sweep, "emissions_saving_share"),
        *_verdicts(sweep, "point"),
    ]
    return list(filter(None, sentences))


def accuracy_findings(rows: pd.DataFrame) -> list[str]:
    """The worst errors of typical days and of the solver. Rows need a `name`."""
    sentences = []
    if "estimate_error" in rows and len(estimated := rows.dropna(subset="estimate_error")):
        worst = estimated.sort_values("estimate_error", key=abs).iloc[-1]
        error = say(
            "comparison.high" if worst["estimate_error"] > 0 else "comparison.low",
            name=worst["name"],
            error=percent(abs(worst["estimate_error"])),
            every_day=billed(worst["saving_every_day"], worst["currency"]),
        )
        sentences.append(
            joined(error, say("comparison.estimates", count=len(estimated)) if len(estimated) > 1 else "")
        )
        if far_off := list(estimated["name"][estimated["estimate_error"].abs() > FAR_OFF]):
            warning = say("comparison.far_off", names=listed(far_off, _NAMES_SHOWN))
            sentences.append(joined(warning, say("estimate.advice")))
    if "saving_margin" in rows and len(short := rows.dropna(subset="saving_margin")):
        worst = short.sort_values("saving_margin").iloc[-1]
        margin = quantity(worst["saving_margin"], worst["currency"])
        sentences.append(say("comparison.unproven", count=len(short), name=worst["name"], margin=margin))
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


def _extremes(rows: pd.DataFrame, column: str, only_main: bool = False) -> str:
    subject = "cost" if column == "saving_share" else "CO₂"
    known = rows.dropna(subset=column).sort_values(column, kind="stable")
    if known.empty:
        return say("comparison.no_share", subject=subject)

    def name(row: pd.Series) -> str:
        if subject != "cost" or pd.isna(every_day := row.get("saving_every_day")):
            return row["name"]
        return say("comparison.every_day", name=row["name"], saving=billed(every_day, row["currency"]))

    low, high = known.iloc[0], known.iloc[-1]
    code = ("same" if high[column] - low[column] < _SAME_SHARE else "range") + ("_main" if only_main else "")
    ends = {
        "low": percent(low[column]),
        "lowest": name(low),
        "high": percent(high[column]),
        "highest": name(high),
    }
    text = say("comparison.single" if len(known) == 1 else f"comparison.{code}", subject=subject, **ends)
    left_out = len(rows) - len(known)
    return joined(text, say("comparison.left_out", count=left_out, subject=subject) if left_out else "")


def _carriers(group: pd.DataFrame) -> str:
    shared = group[group["carriers"] != "none"].dropna(subset="saving_share")
    if len(shared) < 2:
        return ""
    parts = []
    for carriers, share in zip(shared["carriers"], shared["saving_share"], strict=True):
        code = "comparison.several_carriers" if "+" in carriers else "comparison.one_carrier"
        parts.append(say(code, share=percent(share), carriers=listed(carriers.split("+"))))
    return say("comparison.carriers", name=group["name"].iloc[0], shares=listed(parts, len(parts)))


def _trend(sweep: pd.DataFrame, keys: list[str]) -> str:
    if len(keys) != 1 or len(sweep) < 3 or sweep[keys[0]].dtype.kind not in "if":
        return ""
    ordered = sweep.sort_values(keys[0])
    changes = ordered["saving_share"].diff()
    rises, falls = (changes > _SAME_SHARE).any(), (changes < -_SAME_SHARE).any()
    if ordered[[keys[0], "saving_share"]].isna().any(axis=None) or not (rises or falls):
        return ""
    return say(f"comparison.{'turns' if rises and falls else 'rises' if rises else 'falls'}", key=keys[0])


def _verdicts(rows: pd.DataFrame, noun: str) -> list[str]:
    def among(chosen: pd.Series) -> str:
        if chosen.all():
            return f"every {noun}" if len(rows) > 1 else f"this {noun}"
        count = f"{chosen.sum()} of the {len(rows)} {noun}s"
        return f"{count} ({'; '.join(rows['name'][chosen])})" if chosen.sum() <= _NAMES_SHOWN else count

    claims = {
        "stable": rows["shapley_in_core"] == "true",
        "unstable": rows["shapley_in_core"] == "false",
        "unknown": rows["shapley_in_core"] == "unknown",
        "empty": rows["core"] == "empty",
        "approximate": ~rows["exact"].map(is_true),
    }
    return [say(f"comparison.{code}", which=among(chosen)) for code, chosen in claims.items() if chosen.any()]
