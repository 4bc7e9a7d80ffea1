"""The Pyomo model as matrices. A model of several days is compiled once, and each day puts its own data in."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from commonwatt.case.community import Series
from commonwatt.dispatch.matrix.program import Bound, Indices, Program, Switches
from commonwatt.dispatch.matrix.rows import CONSTANT, RowReader
from commonwatt.dispatch.model.equations import Model


class Compiled:
    """A "place" is one party in one step: `party * step_count + step`.

    After the last party come the places of the rows that say whether anything may be shared.
    """

    def __init__(self, model: Model) -> None:
        self.step_count = len(model.sites[0].steps)
        self.party_count = len(model.sites)
        self.columns: dict[tuple[int, str], slice] = {}  # by party and name
        self.links: list[tuple[int, str]] = []
        self._column_of: dict[int, int] = {}
        places, link_columns = [], list[int]()
        for party, site in enumerate(model.sites):
            for name, columns in site.columns.items():
                first, count = len(self._column_of), len(columns.variables)
                self.columns[party, name] = slice(first, first + count)
                self._column_of.update(
                    zip(map(id, columns.variables), range(first, first + count), strict=True)
                )
                places.append(party * self.step_count + np.arange(count) * columns.is_by_step)
                if columns.link:
                    self.links.append((party, columns.link.name))
                    link_columns += range(first, first + count)
        self._column_places, self._link_columns = np.concatenate(places), np.array(link_columns, np.intp)
        every = [columns for site in model.sites for columns in site.columns.values()]
        self._least = np.concatenate([np.full(len(part.variables), part.least) for part in every])
        self._most, self._cost, self._emissions_t = (
            np.hstack([getattr(part, name) for part in every]) for name in ("most", "cost", "emissions_t")
        )
        self._read_rows(model)
        self._read_switches(model)
        # The parties whose meters need a rule of direction.
        self.directed = {
            party for party, site in enumerate(model.sites) if any(own.mode for own in site.switches)
        }
        self._is_hard = bool(self.directed) or (model.problem.invests and len(model.sites[0].days) > 1)

    def program(self, day: int, shares: sparse.csr_array) -> Program:
        """`shares` has each member's share of each place."""
        data, row_count = self._data[day], len(self._row_places)
        rows, columns, figures, factors = self._entries
        values, is_constant = factors * data[figures], columns == CONSTANT
        constants = np.bincount(rows[is_constant], values[is_constant], row_count)
        kept = ~is_constant & (values != 0)
        matrix = sparse.csc_array((values[kept], (rows[kept], columns[kept])), (row_count, len(self._least)))
        column_owners, row_owners = shares[self._column_places], shares[self._row_places]
        lower, upper = self._side_factors * data[self._side_figures] - constants
        return Program(
            self._cost[day],
            self._emissions_t[day],
            matrix,
            Bound.of(self._least, column_owners),
            Bound.of(self._most[day], column_owners),
            Bound.of(lower, row_owners),
            Bound.of(upper, row_owners),
            self._shared_rows,
            Switches(
                self._switch_columns,
                self._switch_least_kw,
                column_owners[self._switch_columns[:, 0, 0]],
                self._switch_families,
                self._switch_modes,
            ),
            self._link_columns,
            self._is_hard,
        )

    def whole_parties(self) -> sparse.csr_array:
        """The shares where each party is a member of its own."""
        parties = np.repeat(np.r_[: self.party_count, 0], self.step_count)
        return sparse.csr_array((np.ones(len(parties)), parties, np.arange(len(parties) + 1)))

    def values_of(self, party: int, solution: Series) -> dict[str, Series]:
        return {name: solution[part] for (owner, name), part in self.columns.items() if owner == party}

    def _read_rows(self, model: Model) -> None:
        reader = RowReader(self._column_of, model.day_data)
        places, shared_rows = list[int](), []
        for component in model.pyomo.component_objects(pyo.Constraint, active=True):
            block, is_shared = component.parent_block(), component is model.pyomo.sharing
            party = self.party_count if block is model.pyomo.company else block.index() or 0
            for step, constraint in component.items():
                if is_shared:
                    shared_rows.append(len(places))
                reader.add(constraint)
                places.append(party * self.step_count + (0 if is_shared or step is None else step))
        table, side_table = np.array(reader.entries).T, np.array(reader.sides).T
        self._data, self._entries = reader.data(), (*table[:3].astype(np.intp), table[3])
        self._side_figures, self._side_factors = side_table[::2].astype(np.intp), side_table[1::2]
        self._row_places, self._shared_rows = np.array(places), np.array(shared_rows, dtype=np.intp)

    def _read_switches(self, model: Model) -> None:
        def each() -> Iterator[tuple[float, ...]]:
            switches = (switch for site in model.sites for switch in site.switches)
            for family, switch in enumerate(switches):
                first, second = switch.first, switch.second or switch.first
                for step in switch.steps:
                    columns = (first[0], first[-1], second[0], second[-1])
                    mode = self._column_of[id(switch.mode[step])] if switch.mode else -1
                    yield (
                        *(self._column_of[id(flow[step])] for flow in columns),
                        family,
                        mode,
                        switch.least_kw,
                    )

        table = np.array(list(each())).reshape(-1, 7)
        whole: Indices = table[:, :6].astype(np.intp)
        self._switch_columns, self._switch_families = whole[:, :4].reshape(-1, 2, 2), whole[:, 4]
        self._switch_modes, self._switch_least_kw = whole[:, 5], table[:, 6]
