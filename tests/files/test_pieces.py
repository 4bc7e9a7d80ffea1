import re

import numpy as np
import pytest

from commonwatt.files.cells import column_labels, labelled
from commonwatt.files.pieces import cut_text


@pytest.mark.parametrize("breaks", [["\n"], ["\r\n"], ["\r"], ["\n", "\r\n", "\r"]])
def test_cells_that_differ_in_any_one_byte_stay_apart(breaks):
    rng = np.random.default_rng(0)
    pool = [
        "",
        "ä",
        *("a" * at + "b" + "a" * (n - at) for n in (0, 7, 8, 15, 16, 33, 70) for at in range(n + 1)),
    ]
    cells = rng.choice(pool, 20_000).tolist()
    text = "".join(map(str.__add__, cells, rng.choice([";", ";", *breaks], len(cells)).tolist())) + "end"
    rows = [line.split(";") for line in re.split("\r\n|\r|\n", text)]
    texts, codes, widths = cut_text(text, ";")
    assert widths.tolist() == list(map(len, rows))
    column = np.array(texts, dtype=object)[codes]
    assert column.tolist() == [cell for row in rows for cell in row]
    quick, plain = column_labels(column), labelled(column.tolist())
    assert quick.distinct == plain.distinct
    assert (quick.codes == plain.codes).all()
