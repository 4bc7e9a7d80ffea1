"""`commonwatt allocate`: any game in, its tables and workbook out."""

from pathlib import Path

import numpy as np

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.games import GameFile, read_game
from commonwatt.game.base.solution import NamedSolution
from commonwatt.game.base.table import TableGame
from commonwatt.game.exact.solve import solve_table
from commonwatt.report.excel.game import write_game_workbook
from commonwatt.report.findings import game_findings
from commonwatt.report.tables import CaseResults
from commonwatt.results.game_tables import write_allocations, write_fairness
from commonwatt.results.names import Files, files_in

GAME_TABLES = ("allocations.csv", "fairness.csv", "core.csv", "game.json")
_DIGITS_KEPT = 1e-13  # of the largest value: what sums of floats lose


def allocate_game(path: Path, out: Path, options: FileOptions) -> list[str]:
    """Return the findings."""
    given, files = read_game(path, options), files_in(out, (*GAME_TABLES, "fairness.xlsx"))
    if path.resolve() in [file.resolve() for file in files.values()] or (out / "case.json").exists():
        raise InputError(
            f"{out} holds the game or a case's results, which would be overwritten. Choose another --out."
        )
    write_game_tables(given, files)
    results = CaseResults(files)
    write_game_workbook(results, files["fairness.xlsx"])
    return [*given.notices, *game_findings(results)]


def write_game_tables(given: GameFile, files: Files) -> None:
    profits = given.values if given.kind == "profit" else -given.values
    game = TableGame.from_values(
        np.ones(len(given.players), dtype=np.int64), profits, _DIGITS_KEPT * abs(profits).max()
    )
    named = NamedSolution(given.players, given.values[game.strides], solve_table(game), given.kind)
    write_allocations(named, files)
    write_fairness(named, files["fairness.csv"])
