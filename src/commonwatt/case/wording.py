"""Numbers and lists for sentences, which stay short in a community of any size."""

from collections.abc import Sequence

MOST_NAMED = 4


def listed(items: Sequence[str], most: int = MOST_NAMED) -> str:
    """`A, B and C`, or `A, B, C and 17 more`."""
    shown = list(items) if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def number(value: float) -> str:
    """Four digits, and all before the decimal point."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
