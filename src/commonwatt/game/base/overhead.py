"""What any group of two or more members pays for being one. With it, a larger group may gain less than its parts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from commonwatt.game.base.table import Vector


@dataclass(frozen=True, eq=False)
class Overhead:
    fixed: float
    per_member: Vector

    @property
    def of_everyone(self) -> float:
        return float(self.of(np.ones(len(self.per_member), dtype=bool)))

    def of(self, rows: NDArray[np.bool_]) -> Vector:
        return (self.fixed + rows @ self.per_member) * (rows.sum(axis=-1) > 1)

    def shapley(self, has_operator: bool) -> Vector:
        """By player. The second member of an order brings the fixed part, and the first one's too."""
        own, size = self.per_member, len(self.per_member)
        # A member adds something only if the operator came before it.
        counts = np.arange(1, size + 1) / (size + 1) if has_operator else np.ones(size)
        as_second = self.fixed + own + (own.sum() - own) / (size - 1)
        shares = (counts[1] * as_second + counts[2:].sum() * own) / size
        return np.r_[self.of_everyone - shares.sum(), shares] if has_operator else shares
