import openpyxl
import pytest
from pytest import approx

from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.figures.investment import investment_charts
from commonwatt.report.investment.exhibits import investment_topics
from commonwatt.report.investment.findings import investment_findings, investment_headlines
from commonwatt.report.investment.view import InvestmentView
from commonwatt.report.page.write import write_case_page
from commonwatt.report.tables import CaseResults
from tests.report.pages import Page
from tests.report.workbooks import cells_under, values_under, words
from tests.results.investing import new_pv, roof_and_neighbour, solved, without_a_boiler

FORMULA = "=1+1<b>"


@pytest.fixture(scope="module")
def roof(tmp_path_factory):
    """The limit of 2 kW binds together, so sharing adds one kW that is worth 2,750."""
    folder = tmp_path_factory.mktemp("roof")
    members = {
        "A": {"electricity": 1, "pv": new_pv(folder, up_to=2)},
        "B": {"electricity": 2, "label": FORMULA},
    }
    return solved(folder, members)


def workbook(results, folder, write=write_case_workbook):
    write(results, folder / "book.xlsx")
    return openpyxl.load_workbook(folder / "book.xlsx")


@pytest.mark.parametrize(
    "phrase",
    [
        "Together it is best to build 2.0 kW of PV at A, for 2,000 EUR. Alone, the members would build 1.0 kW",
        "worth 5,500 EUR today",
        "The money is back after 2.5 years.",
        "too short to stand for a year",
        "Building alone is worth 2,750 EUR. Sharing adds 2,750 EUR",
        "PV at A (2.0 kW) is at its limit",
        "by up to 10% loses at most 550 EUR",
        "20% lower, the same plan is worth 3,748 EUR; with prices 20% higher, 7,252 EUR",
    ],
)
def test_findings(roof, phrase):
    assert phrase in " ".join(investment_findings(InvestmentView(roof)))


def test_the_workbook_says_who_pays_and_keeps_labels_as_text(roof, tmp_path):
    book = workbook(roof, tmp_path)
    members = values_under(book["Business case"], "Member")
    assert members["Paid up front"][:2] == approx([2000, 0])
    assert members["Net present value"][:3] == approx([4125, 1375, 5500])
    assert members["Rate of return"][1] == "n/a"
    assert f"{FORMULA}: Nothing is paid up front" in words(book["Business case"])
    label = cells_under(book["Business case"], "Member")["Member"][1]
    assert (label.value, label.data_type) == (FORMULA, "s")
    assert values_under(book["Business case"], "Equipment")["At that limit?"] == ["together"]
    assert sum(values_under(book["Cash flow"], "Year")["Net, in today's money"]) == approx(5500)
    assert "best to build 2.0 kW of PV" in words(book["Summary"])


def test_a_statement_holds_the_member_s_own_business_case(roof, tmp_path):
    book = workbook(roof, tmp_path, write_statements)
    assert values_under(book["A"], "Money in EUR")["You build alone"][:2] == approx([1000, 400])
    assert "You pay 2,000 EUR up front" in words(book["A"])
    assert "Replacements cost you 2,000 EUR in year 8." in words(book["A"])
    assert "You pay nothing up front" in words(book["B"])
    assert "too short to stand for a year" in words(book["B"])


def test_the_page_and_the_figures_show_the_same_numbers(roof, tmp_path):
    write_case_page(roof, [], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "=1+1&lt;b&gt;: Nothing is paid up front" in page
    assert Page(tmp_path / "report.html").under("Paid up front", "Community") == {"2,000"}
    charts = {chart.name: chart.numbers for chart in investment_charts(roof)}
    assert list(charts["payback"].iloc[-1]) == approx([10, 2750, 5500])
    assert list(charts["returns"]["net_present_value"]) == approx([4125, 1375])
    assert list(charts["sizes"]["net_present_value"]) == approx([4125, 4950, 5500])


def test_another_baseline_and_too_small_a_size_are_said(tmp_path):
    results = without_a_boiler(tmp_path)
    book, statements = workbook(results, tmp_path), workbook(results, tmp_path, write_statements)
    assert "the demand of A cannot be met, so there the baseline is to build" in words(book["Business case"])
    assert "With 10% less Boiler at A, the demand cannot be met." in words(book["Business case"])
    assert "You pay 100 EUR up front. Alone you would have to pay 200 EUR" in words(statements["A"])
    assert "demand not met" in words(book["What if"])


def test_equipment_that_does_not_pay(tmp_path):
    results = roof_and_neighbour(tmp_path, {"cost": 9000})
    assert investment_headlines(results)[0].startswith("Nothing is worth building")
    assert max(values_under(workbook(results, tmp_path)["What if"], "Equipment")["Net present value"]) == 0
    assert len(list(investment_charts(results))) == 3


def test_what_is_not_proven_is_said(roof, tmp_path):
    assert "proven" not in " ".join(investment_findings(InvestmentView(roof)))
    files = dict(roof.files)
    for name in ("what_if_sizes", "what_if_prices"):
        assert roof.table(name)["gap"].max() < 1e-6
        files[f"{name}.csv"] = tmp_path / f"{name}.csv"
        roof.table(name).assign(gap=0.01, value_margin=123).to_csv(files[f"{name}.csv"], index=False)
    said = str([(topic.sentences, topic.exhibit.notes) for topic in investment_topics(CaseResults(files))])
    assert "none is worth over 123 EUR more" in said and said.count("proven to within 123 EUR") == 2


def test_a_case_that_cannot_build_gets_no_section(tmp_path):
    results = solved(tmp_path, {"A": {"electricity": 1}, "B": {"electricity": 1}})
    assert (
        investment_headlines(results) == investment_topics(results) == list(investment_charts(results)) == []
    )


def test_what_sharing_saves_with_nothing_built_is_told_apart(tmp_path):
    """A's spare kW would save B 438 a year anyway, and one more is worth 2,750."""
    pv = new_pv(tmp_path, up_to=1) | {"kw": 2}
    results = solved(tmp_path, {"A": {"electricity": 1, "pv": pv}, "B": {"electricity": 2}})
    assert (
        "4,380 EUR would come from sharing with nothing built, so the new equipment adds 2,750 EUR"
        in " ".join(investment_headlines(results))
    )
