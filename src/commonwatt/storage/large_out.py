"""Writing a long table block by block, as CSV or Parquet, so that it is never in memory whole."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from commonwatt.storage.atomic import atomic_path
from commonwatt.storage.csv_out import as_text, write_csv

_MOST_PLAIN_CELLS = 100_000  # fewer are written before Polars would be imported


@dataclass(frozen=True, eq=False)
class Texts:
    """A column that repeats a few texts."""

    texts: Sequence[str]
    places: NDArray[np.intp]


Block = Sequence[Texts | NDArray[np.float64] | None]  # a text column first; None is a column of zeros


def write_blocks(
    path: Path, columns: Mapping[str, type], row_count: int, blocks: Callable[[], Iterator[Block]]
) -> None:
    """`columns` gives each name's type, `str` or `float`. The path's suffix chooses the format."""
    if path.suffix == ".parquet":
        _write_parquet(path, columns, blocks)
    elif row_count * len(columns) > _MOST_PLAIN_CELLS:
        with atomic_path(path) as draft, draft.open("wb") as stream:
            stream.write(",".join(columns).encode() + b"\n")
            for block in blocks():
                _csv_frame(block).write_csv(
                    stream, include_header=False, float_scientific=False, quote_style="never"
                )
    else:
        write_csv(path, list(columns), (row for block in blocks() for row in _rows(block)))


def _write_parquet(path: Path, columns: Mapping[str, type], blocks: Callable[[], Iterator[Block]]) -> None:
    import polars as pl
    from polars.io.plugins import register_io_source

    def frames(*_: Any) -> Iterator[pl.DataFrame]:
        return (pl.DataFrame(dict(zip(columns, _series(block), strict=True))) for block in blocks())

    schema = {name: pl.String if kind is str else pl.Float64 for name, kind in columns.items()}
    with atomic_path(path) as draft:
        register_io_source(frames, schema=schema).sink_parquet(draft, compression_level=1)


def _series(block: Block) -> Iterator[Any]:
    import polars as pl

    zeros = pl.Series(np.zeros(_length(block)))
    for column in block:
        if isinstance(column, Texts):
            yield pl.Series(list(column.texts), dtype=pl.String).gather(column.places)
        else:
            yield zeros if column is None else pl.Series(column)


def _csv_frame(block: Block) -> Any:
    """Texts are ready to write. Most flows are absent, and a run of their zeros is one text."""
    import polars as pl

    merged: list[Texts | NDArray[np.float64] | None] = []
    for is_zero, run in groupby(block, lambda column: column is None):
        if is_zero:
            merged.append(Texts([",".join("0" for _ in run)], np.zeros(_length(block), np.intp)))
        else:
            merged += [
                Texts([_quoted(t) for t in c.texts], c.places) if isinstance(c, Texts) else c for c in run
            ]
    return pl.DataFrame({str(place): series for place, series in enumerate(_series(merged))})


def _quoted(text: str) -> str:
    text = as_text(text)
    return text if set(text).isdisjoint(',"\r\n') else '"' + text.replace('"', '""') + '"'


def _rows(block: Block) -> Iterator[tuple[Any, ...]]:
    def cells(column: Texts | NDArray[np.float64] | None) -> list[Any]:
        if isinstance(column, Texts):
            return [column.texts[place] for place in column.places]
        return [0] * _length(block) if column is None else column.tolist()

    return zip(*map(cells, block), strict=True)


def _length(block: Block) -> int:
    return next(len(column.places) for column in block if isinstance(column, Texts))
