"""A linear program whose bounds are linear in who takes part, with its binaries kept aside."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from commonwatt.case.community import Series

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Bound:
    """One side of the columns' or rows' ranges: `per_member @ present + infinite`."""

    per_member: sparse.csr_array
    infinite: Series  # zero, or an infinity of the right sign

    @classmethod
    def of(cls, values: Series, owners: sparse.csr_array) -> "Bound":
        """`owners` has each member's share of each value."""
        is_finite = np.isfinite(values)
        amounts = owners.data * np.repeat(np.where(is_finite, values, 0.0), np.diff(owners.indptr))
        per_member = sparse.csr_array((amounts, owners.indices.copy(), owners.indptr.copy()), owners.shape)
        per_member.eliminate_zeros()
        return cls(per_member, np.where(is_finite, 0.0, values))

    def at(self, present: Series) -> Series:
        return self.per_member @ present + self.infinite

    def __getitem__(self, keep: Indices) -> "Bound":
        return Bound(self.per_member[keep], self.infinite[keep])


@dataclass(frozen=True, eq=False)
class Switches:
    """The binaries. State 0 holds the columns of the first side at zero. State 1 holds those of the second
    side at zero or, where there is a `least_kw`, the first side above it.

    The linear program leaves them out. It is optimal for the whole model if its solution fits a state
    of every switch.
    """

    columns: Indices  # switch, side, 2 (a lone column stands more than once)
    least_kw: Series
    owners: sparse.csr_array  # switch, member
    families: Indices  # the same for all steps of one device
    modes: Indices  # the column that stands for a meter's direction, or -1

    def misfit(self, values: Series, least_kw: Series) -> NDArray[np.float64]:
        """How far the solution is from each state of each switch. An absent member's zeros fit state 0."""
        switched = values[self.columns]
        misfit = np.maximum(switched[:, :, 0], switched[:, :, 1])
        misfit[:, 1] = np.where(self.least_kw > 0, least_kw - misfit[:, 0], misfit[:, 1])
        return misfit

    def hold(
        self, lower: Series, upper: Series, switches: Indices, states: Indices, least_kw: Series
    ) -> None:
        """Narrow the columns' bounds to those states."""
        is_on = (states == 1) & (self.least_kw[switches] > 0)
        upper[self.columns[switches[~is_on], states[~is_on]]] = 0.0
        lower[self.columns[switches[is_on], 0, 0]] = least_kw[switches[is_on]]

    def least_kw_at(self, present: Series) -> Series:
        return self.least_kw * (self.owners @ present)


@dataclass(frozen=True, eq=False)
class Program:
    cost: Series
    emissions_t: Series
    matrix: sparse.csc_array
    column_lower: Bound
    column_upper: Bound
    row_lower: Bound
    row_upper: Bound
    shared_rows: Indices  # the rows that join members
    switches: Switches
    link_columns: Indices
    is_hard: bool  # meters' directions or sizes may make a small gap very slow to prove

    @property
    def member_count(self) -> int:
        return self.column_lower.per_member.shape[1]
