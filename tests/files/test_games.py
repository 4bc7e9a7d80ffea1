import pytest

from commonwatt.errors import InputError
from commonwatt.files.base.options import FileOptions
from commonwatt.files.games import read_game

GAME = "coalition,cost\nA,10\nB,20.5\nA+B,25\n"


def read(folder, text):
    (folder / "game.csv").write_text(text, encoding="utf-8")
    return read_game(folder / "game.csv", FileOptions())


def test_a_spreadsheets_spelling(tmp_path):
    game = read(
        tmp_path, "My game\n\n Coalition ;COST (EUR)\n007;10\n张 三;20,5\n\n张 三 + 007;25\nTotal;55,5\n"
    )
    assert (game.players, game.kind, game.values.tolist()) == (("007", "张 三"), "cost", [0, 10, 20.5, 25])


def test_a_guessed_encoding_is_told_and_a_mixed_one_refused(tmp_path):
    path = tmp_path / "game.csv"
    path.write_bytes(GAME.replace("B", "商场").encode("gbk"))
    game = read_game(path, FileOptions())
    assert game.players == ("A", "商场") and "read as gb18030" in game.notices[0]
    path.write_bytes(GAME.replace("B", "商场").encode() + b"caf\xe9")
    with pytest.raises(InputError, match="line 5: the file is UTF-8, but"):
        read_game(path, FileOptions())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GAME.replace("B,20.5\n", ""), "a coalition is missing: 'B'"),
        (GAME + "B+A,26\n", r"line 5: the coalition B\+A is repeated; it is also on line 4"),
        (GAME.replace("25", ""), r"A\+B has no value"),
        (GAME.replace("20.5", "20,5"), "3 cells"),
        (GAME.replace("A+B", "A+A"), "twice"),
        (GAME.replace("B", "=B"), "formula"),
        (GAME.replace("cost", "value"), "`cost`"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
