"""The last check before any report: that the money adds up."""

from commonwatt.errors import SolveError
from commonwatt.game.base.solution import NamedSolution
from commonwatt.results.operation import Operation

_OF_THE_SAVING, _OF_THE_BILLS = 1e-7, 1e-9  # what the digits of the game's programs and of floats allow


def require_closed_books(named: NamedSolution, together: Operation) -> None:
    """Under every rule, gains sum to the saving and transfers to zero."""
    surplus, outside = named.solution.surplus, together.cost
    bills = (
        abs(named.standalone).sum() + abs(together.daily_cost).clip(1.0).sum(axis=0) @ together.day_weights
    )
    allowed = _OF_THE_SAVING * abs(surplus) + _OF_THE_BILLS * bills
    for rule, found in named.allocations():
        if found.gains is None:
            continue
        transfers = named.bills(found.gains).sum() - outside.sum()
        if not max(abs(found.gains.sum() - surplus), abs(transfers)) <= allowed:
            raise SolveError(
                f"The books do not close under {rule}: its gains sum to {found.gains.sum():.6f} of a saving of "
                f"{surplus:.6f}, and its transfers to {transfers:.6f}. No report was written. Please report this case."
            )
