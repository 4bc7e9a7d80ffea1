"""The names of the figures, in the order in which they are shown."""

import re
from collections.abc import Iterable
from pathlib import Path

INVESTMENT_FIGURES = ("payback", "returns", "sizes")
CASE_FIGURES = (
    *INVESTMENT_FIGURES,
    *("cost", "saving", "emissions", "allocations", "monthly", "demand", "sharing", "dispatch"),
)
STUDY_FIGURES = ("case_savings", "member_savings", "carrier_costs", "sharing_totals", "sharing_patterns")


def figure_files(files: Iterable[Path], name: str) -> list[Path]:
    """Every file of a figure, its numbered pages in order."""
    pattern = re.compile(rf"{name}(-\d+)?\.(png|svg|csv)")
    return sorted(path for path in files if pattern.fullmatch(path.name))
