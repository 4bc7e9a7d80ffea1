"""The players' accounts in whole cents, rounded so that they add up across, down and over the months."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from commonwatt.lp.highs import add_rows, new_highs, solve_program
from commonwatt.results.cents import DECIMALS, Whole, apportioned, as_settled, cents
from commonwatt.results.operation import Table

# The community is paid or billed these, and settles them with its members.
PASSED_ON = ("reward", "running_costs")
# What a cent beyond the one above or below costs. Rounding to the further of those two costs at most 1.
_OF_A_CELL, _OF_A_ROW, _OF_NOTHING, _OF_A_FIXED_TOTAL = 4.0, 1e2, 1e4, 1e6


class Totals(NamedTuple):
    """For the period, by column of invoices.csv and player."""

    exact_ct: dict[str, Table]
    whole_ct: dict[str, Whole]


def in_cents(exact: Mapping[str, Table], saving: float) -> dict[str, Whole]:
    """The money columns of invoices.csv, by player and month, from the exact amounts in cents.

    The period is rounded first, so that each of its figures is as near as can be, and then spread over the months.
    """
    period = _period({name: table.sum(axis=1) for name, table in exact.items()}, cents(saving))
    transfer = rounded(exact["transfer"], period["transfer"], np.zeros(exact["transfer"].shape[1]))
    bills, investment, reward, running = (
        rounded(exact[name], period[name]) for name in ("bills", "investment", *PASSED_ON)
    )
    own, passed_on = bills + investment, reward + running
    outside, exact_passed_on = own + passed_on, exact["reward"] + exact["running_costs"]
    savings = as_settled(exact["gain"].sum(axis=0), -exact_passed_on.sum(axis=0), -passed_on.sum(axis=0))
    # Rounded as a difference, so that a cost that sharing leaves as it is gets the same cents twice.
    standalone = own + rounded(
        as_settled(exact["standalone_cost"], exact["bills"] + exact["investment"], own) - own,
        period["standalone_cost"] - own.sum(axis=1),
        passed_on.sum(axis=0) + apportioned(savings, cents(saving)),
    )
    return {
        "outside_cost": outside,
        "transfer": transfer,
        "standalone_cost": standalone,
        "gain": standalone - outside - transfer,
        "bills": bills,
        "investment": investment,
        "reward": reward,
        "due": transfer + passed_on,
        "running_costs": running,
    }


def settled_in_cents(exact: Mapping[str, Table], saving_ct: int) -> dict[str, Whole]:
    """By player: what lies between its own costs and its cost alone, which under a reward stays nothing."""
    names = (*PASSED_ON, "transfer", "gain")
    totals_ct = (*(cents(exact[name].sum() / 100) for name in PASSED_ON), 0, saving_ct)
    between = rounded(np.column_stack([exact[name] for name in names]), columns=totals_ct)
    return dict(zip(names, between.T, strict=True))


def _period(exact: Mapping[str, Table], saving_ct: int) -> dict[str, Whole]:
    reward, running, transfer, gain = settled_in_cents(exact, saving_ct).values()
    fall = reward + running + transfer + gain
    own = np.c_[exact["bills"], exact["investment"]]
    totals = apportioned(own.sum(axis=0), cents(exact["standalone_cost"].sum() / 100) - fall.sum())
    bills, investment = rounded(own, exact["standalone_cost"] - fall, totals).T
    return {
        "standalone_cost": bills + investment + fall,
        "bills": bills,
        "investment": investment,
        "reward": reward,
        "running_costs": running,
        "transfer": transfer,
    }


def rounded(table: Table, rows: ArrayLike | None = None, columns: ArrayLike | None = None) -> Whole:
    """Controlled rounding (Cox and Ernst 1982): each cell and each total goes to the whole number above or below.

    `columns` are whole totals that always hold. `rows` are totals too, but give way before an empty cell is filled.
    The constraints are those of a network, so the linear program has a whole solution.
    """
    height, width = table.shape
    row_totals = table.sum(axis=1) if rows is None else rows
    column_totals = table.sum(axis=0) if columns is None else columns
    exact = np.r_[table.ravel(), row_totals, column_totals].round(DECIMALS)
    beyond = np.r_[
        np.where(exact[: table.size] == 0, _OF_NOTHING, _OF_A_CELL),
        np.full(height, _OF_A_ROW),
        np.full(width, _OF_A_CELL if columns is None else _OF_A_FIXED_TOTAL),
    ]
    # A figure is its floor, plus at most 1 at the cost in squared error, plus or less any more.
    floors = np.floor(exact)
    highs = new_highs(
        np.r_[1 - 2 * (exact - floors), beyond, beyond],
        0.0,
        np.r_[exact > floors, np.full(2 * len(exact), np.inf)],
    )
    across = sparse.kron(sparse.eye_array(height), np.ones((1, width)))
    down = sparse.kron(np.ones((1, height)), sparse.eye_array(width))
    balance = sparse.hstack((sparse.vstack((across, down)), -sparse.eye_array(height + width)))
    add_rows(highs, sparse.hstack((balance, balance, -balance)), -balance @ floors, -balance @ floors)
    step, more, less = solve_program(highs).reshape(3, -1)
    return np.rint(floors + step + more - less)[: table.size].reshape(table.shape).astype(np.int64)
