"""The books are users' data."""

import json
import shutil
from itertools import count
from pathlib import Path

import pytest
from pytest import approx

from commonwatt.bills import books
from commonwatt.errors import CommonwattError, InputError
from tests.bills.street import Street

COLUMNS = "number,issued,month,for_month,member,kind,taken_kwh,given_kwh,estimated_kwh,net,vat,gross"
TWO = ("Anna", "Ben")


@pytest.fixture(scope="module")
def closed_books(tmp_path_factory):
    street = Street(tmp_path_factory.mktemp("closed"), TWO, ("2025-01", "2025-02"))
    street.close("2025-01")
    street.close("2025-02")
    return street.books


@pytest.fixture
def street(tmp_path, closed_books):
    """January and February are closed."""
    street = Street(tmp_path, TWO, ("2025-03",))
    shutil.copytree(closed_books, street.books)
    return street


class Killed(BaseException):
    pass


def kill_at_write(patch, fatal):
    writes = count()

    def mortal(write):
        def attempt(*arguments, **keys):
            if next(writes) >= fatal:
                raise Killed
            return write(*arguments, **keys)

        return attempt

    for name in ("replace", "unlink", "write_bytes"):
        patch.setattr(Path, name, mortal(getattr(Path, name)))


def test_a_kill_at_any_write_leaves_the_month_whole_or_not_issued(street, monkeypatch):
    """Closing cleans up nothing on its way out, so an exception leaves what a kill would."""
    street.draft("2025-03")
    start, before = shutil.copytree(street.books, street.folder / "start"), street.ledger.read_bytes()
    street.close("2025-03")
    after, names = (
        street.ledger.read_bytes(),
        sorted(path.name for path in (street.books / "2025-03").iterdir()),
    )
    outcomes = []
    for fatal in count():
        shutil.rmtree(street.books)
        shutil.copytree(start, street.books)
        with monkeypatch.context() as patch:
            kill_at_write(patch, fatal)
            try:
                street.close("2025-03")
                break
            except Killed:
                assert street.ledger.read_bytes() in (before, after)
        with books.opened(street.books) as found:
            outcomes.append(is_issued := "2025-03" in found.closed)
        assert street.ledger.read_bytes() == (after if is_issued else before)
        left = sorted(path.name for path in (street.books / "2025-03").iterdir())
        assert left == names if is_issued else all(name.startswith("draft") for name in left)
    assert outcomes == sorted(outcomes) and set(outcomes) == {False, True}


def test_one_command_at_a_time(street):
    with books.opened(street.books), pytest.raises(CommonwattError, match="Another run is working"):
        street.close("2025-03")
    street.close("2025-03")
    assert [row["number"] for row in street.rows()] == list("123456")
    assert street.ledger.read_text().splitlines()[0] == COLUMNS


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("Ben", "Bob", 1), "edited, or saved by a spreadsheet: line 3"),
        (lambda text: text.replace(",", ";").replace(".", ","), "saved by a spreadsheet: line 1"),
        (lambda text: "\ufeff" + text.replace("\n", "\r\n"), "other line ends or in another encoding"),
        (lambda text: "".join(text.splitlines(True)[:3]), "cut short: line 4"),
        (lambda text: None, "the file is missing"),
    ],
)
def test_a_changed_ledger_is_noticed_and_can_be_restored(street, change, cause):
    text = change(street.ledger.read_text())
    street.ledger.unlink()
    if text:
        street.ledger.write_bytes(text.encode())
    with pytest.raises(InputError, match=rf"{cause}.*2025-02/record/ledger\.bak"):
        street.close("2025-03")
    assert not (street.books / "2025-03").exists()
    shutil.copy(street.books / "2025-02/record/ledger.bak", street.ledger)
    assert "numbered 5 to 6" in street.close("2025-03")


@pytest.mark.parametrize("month", ["2025-01", "2025-02"])
def test_a_month_whose_folder_is_gone_is_not_billed_again(street, month):
    shutil.rmtree(street.books / month)
    street.arrive(month, *TWO)
    with pytest.raises(InputError, match=f"{month}/record is not there"):
        street.close(month)


def test_a_file_of_the_user_s_in_a_draft_s_folder_is_kept(street):
    (street.books / "2025-03").mkdir()
    (notes := street.books / "2025-03/notes.txt").write_text("mine")
    with pytest.raises(CommonwattError, match=r"notes\.txt is no part of a draft"):
        street.close("2025-03")
    assert notes.read_text() == "mine"


def test_books_of_a_later_format_are_refused(street):
    seal = street.books / "2025-02/record/month.json"
    seal.write_text(json.dumps(json.loads(seal.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="reads books of format 1"):
        street.close("2025-03")


def test_stored_books_of_format_1_can_be_corrected(tmp_path):
    """Their record is never written again, so renaming a field of `Basis` must not pass unseen."""
    street = Street(tmp_path, TWO, ("2025-01", "2025-02"))
    shutil.copytree(Path(__file__).with_name("format_1"), street.books)
    street.close("2025-02")
    assert street.totals(for_month="2025-01") == approx(street.plainly("2025-01", TWO), abs=0.01)
    assert street.rows(kind="correction")
