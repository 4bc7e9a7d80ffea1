"""How far a plan from yearly bills is from the same homes measured. docs/planning.md has the method and results."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import filter as matching
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

from commonwatt.case.build import build_case
from commonwatt.case.community import Community
from commonwatt.case.estimated import variation
from commonwatt.case.written.load import load_case

STREETS = ("all have PV", "half have PV", "a shared roof")
_BUY_PER_KWH, _SELL_PER_KWH = 0.3, 0.05
_FEWEST, _MOST = 5, 12


@dataclass(frozen=True)
class Homes:
    """Powers by home and step."""

    use_kw: np.ndarray
    pv_kw: np.ndarray
    worth_per_kwh: np.ndarray  # of a shared kWh, by step
    step_h: float
    settings: dict[str, Any]  # of a case with the same steps
    bills: list[dict[str, Any]]

    def estimated_kw(self, homes: np.ndarray, trial: int, profile: str = "household") -> np.ndarray:
        """From each home's bill alone. Each trial gives the homes other names, and so other variation."""
        members = {f"{trial}-{home}": {"demand": self.bills[home] | {"profile": profile}} for home in homes}
        return _demand_kw(_community(self.settings, members))


def _community(settings: dict[str, Any], members: dict[str, Any]) -> Community:
    case = {"currency": "EUR", "tariffs": {"electricity_buy": _BUY_PER_KWH}, **settings, "members": members}
    return build_case(load_case(Path("case.yaml"), given=case)).community


def _demand_kw(community: Community) -> np.ndarray:
    return np.array([member.demand_kw["electricity"] for member in community.members])


def read_homes(asked: argparse.Namespace) -> Homes:
    headers = list(pd.read_csv(asked.file, nrows=0))
    uses, plants = matching(headers, asked.use), matching(headers, asked.pv)
    source = {"file": asked.file.resolve(), "unit": "kW"}
    settings = {"place": {"country": asked.country}}
    price = source | {"column": asked.price, "unit": "per kWh"} if asked.price else _BUY_PER_KWH
    community = _community(
        settings | {"tariffs": {"electricity_buy": price}},
        {column: {"demand": {"electricity": source | {"column": column}}} for column in (*uses, *plants)},
    )
    use_kw, pv_kw = np.split(_demand_kw(community), [len(uses)])
    use_kw, horizon = asked.use_factor * use_kw, community.horizon
    period = {"start": horizon.days[0].label, "end": horizon.days[-1].label}
    return Homes(
        use_kw,
        asked.pv_factor * np.broadcast_to(pv_kw, use_kw.shape),
        community.members[0].connections["electricity"].buy_per_kwh - _SELL_PER_KWH,
        horizon.step_h,
        settings | {"period": period, "step_minutes": round(60 * horizon.step_h)},
        [_bill(kw, horizon.times, asked.monthly) for kw in use_kw],
    )


def _bill(use_kw: np.ndarray, times: tuple[str, ...], is_monthly: bool) -> dict[str, Any]:
    """A file may lack a day of its year."""
    months = pd.PeriodIndex([time[:7] for time in times], freq="M")
    kwh = pd.Series(use_kw * 24 * months.days_in_month.to_numpy()).groupby(months.month).mean()
    return {"kwh_per_month": list(kwh)} if is_monthly else {"kwh_per_year": kwh.sum()}


def meter_flows_kw(street: str, use_kw: np.ndarray, pv_kw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Offtake and injection. A shared roof has half the homes' PV, in equal parts, behind a meter of its own."""
    if street == "a shared roof":
        return use_kw, np.broadcast_to(pv_kw.mean(axis=0) / 2, use_kw.shape)
    has_pv = np.arange(len(use_kw)) < (len(use_kw) if street == "all have PV" else len(use_kw) // 2)
    net_kw = use_kw - pv_kw * has_pv[:, None]
    return net_kw.clip(0), (-net_kw).clip(0)


def shared_kw(offtake_kw: np.ndarray, injection_kw: np.ndarray) -> np.ndarray:
    return np.minimum(offtake_kw.sum(axis=0), injection_kw.sum(axis=0))


def shapley_gains(offtake_kw: np.ndarray, injection_kw: np.ndarray, worth_per_kw: np.ndarray) -> np.ndarray:
    """Without stores a coalition's saving needs no solver. A member alone shares nothing."""
    count, sunny = len(offtake_kw), injection_kw.any(axis=0)
    inside = np.array(list(product([0.0, 1.0], repeat=count)))
    sizes = inside.sum(axis=1).astype(int)
    savings = np.minimum(inside @ offtake_kw[:, sunny], inside @ injection_kw[:, sunny]) @ worth_per_kw[sunny]
    weights = np.array([1 / (count * math.comb(count - 1, size)) for size in range(count)] + [0.0])
    return (savings * (sizes > 1)) @ (inside * weights[sizes - 1, None] - (1 - inside) * weights[sizes, None])


def errors_of(homes: Homes, chosen: np.ndarray, estimated_kw: np.ndarray, street: str) -> dict[str, float]:
    """In percent of the measured figure; self-sufficiency in points, and shares in percent of the mean share."""
    figures = []
    for use_kw in (homes.use_kw[chosen], estimated_kw):
        offtake_kw, injection_kw = meter_flows_kw(street, use_kw, homes.pv_kw[chosen])
        shared = shared_kw(offtake_kw, injection_kw).sum()
        gains = shapley_gains(offtake_kw, injection_kw, homes.worth_per_kwh * homes.step_h)
        self_sufficiency = 1 - (offtake_kw.sum() - shared) / use_kw.sum()
        figures.append((shared, gains.sum(), self_sufficiency, gains / gains.sum(), offtake_kw.max(axis=1)))
    real, estimate = figures
    share_errors = 100 * abs(estimate[3] - real[3]) * len(chosen)
    return {
        "shared kWh": 100 * (estimate[0] / real[0] - 1),
        "saving": 100 * (estimate[1] / real[1] - 1),
        "self-sufficiency": 100 * (estimate[2] - real[2]),
        "share, mean member": share_errors.mean(),
        "share, worst member": share_errors.max(),
        "peak, mean member": 100 * np.mean(estimate[4] / real[4] - 1),
    }


def drawn_sets(pool: np.ndarray, count: int) -> Iterator[np.ndarray]:
    random = np.random.default_rng(0)
    for _ in range(count):
        yield random.permutation(pool)[: random.integers(min(_FEWEST, len(pool)), min(_MOST, len(pool)) + 1)]


def trials(homes: Homes, pool: np.ndarray, count: int, profile: str = "household") -> pd.DataFrame:
    rows = []
    for trial, chosen in enumerate(drawn_sets(pool, count)):
        estimated_kw = homes.estimated_kw(chosen, trial, profile)
        rows += [{"street": street, **errors_of(homes, chosen, estimated_kw, street)} for street in STREETS]
    return pd.DataFrame(rows)


def fit(homes: Homes, pool: np.ndarray, count: int) -> None:
    """The memory from how long a departure from the profile lasts, and the spread from the shared kWh."""
    ratios = homes.use_kw[pool] / homes.estimated_kw(pool, 0, "block")
    lag = round(1 / homes.step_h)
    kept = np.mean([pd.Series(ratio).rank().autocorr(lag) for ratio in ratios])
    print(f"Rank correlation after an hour: {kept:.2f}, for a memory of {-1 / math.log(kept):.1f} hours")
    for spread in np.arange(0.6, 1.01, 0.05):
        with patch.object(variation, "SPREAD", spread):
            errors = trials(homes, pool, count).groupby("street", sort=False)["shared kWh"].mean()
        print(
            f"Spread {spread:.2f}: "
            + ", ".join(f"{street} {error:+.1f}%" for street, error in errors.items())
        )


def report(errors: pd.DataFrame) -> None:
    for street, rows in errors.groupby("street", sort=False):
        within = (rows["shared kWh"].abs() <= 30).sum()
        print(f"\n{street}: the shared kWh are within 30% in {within} of {len(rows)} sets")
        print(rows.drop(columns="street").agg(["min", "median", "max"]).T.round(1).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a CSV with a year of measured homes, in kW")
    parser.add_argument("--use", required=True, help="a pattern for the columns of demand")
    parser.add_argument(
        "--pv", required=True, help="the same for PV: one column for each home, or one for all"
    )
    parser.add_argument("--price", help=f"the column of the buying price. Default: {_BUY_PER_KWH}")
    parser.add_argument("--use-factor", type=float, default=1.0)
    parser.add_argument("--pv-factor", type=float, default=1.0)
    parser.add_argument("--country", required=True)
    parser.add_argument(
        "--homes", type=int, nargs="+", help="those to draw from, counted from 1. Default: all"
    )
    parser.add_argument("--fit", action="store_true", help="fit the variation on these homes")
    parser.add_argument("--monthly", action="store_true", help="give twelve figures for each home")
    parser.add_argument("--profile", default="household", help="`block` is the standard profile, unvaried")
    parser.add_argument("--sets", type=int, default=100)
    arguments = parser.parse_args()
    measured = read_homes(arguments)
    numbers = np.array(arguments.homes or range(1, len(measured.use_kw) + 1)) - 1
    if arguments.fit:
        fit(measured, numbers, arguments.sets)
    else:
        report(trials(measured, numbers, arguments.sets, arguments.profile))
