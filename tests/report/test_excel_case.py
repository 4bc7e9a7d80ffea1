import re

import pandas as pd
import pytest
from pytest import approx

from commonwatt.report.excel.case import write_case_workbook
from commonwatt.report.excel.coalitions import SELECTION
from commonwatt.report.excel.statements import write_statements
from commonwatt.report.findings import case_findings
from commonwatt.report.stability import stability_text
from commonwatt.report.tables import RULE_TITLES, CaseResults
from commonwatt.report.view import GameView
from tests.report.invented import AWKWARD_LABELS, edit_csv, invent_case
from tests.report.workbooks import cells_under, in_cents, parts, values_under, words, written


def same(column):
    return approx(list(column), abs=1e-6)


@pytest.fixture(scope="module")
def results(solve_case):
    return CaseResults.of_folder(solve_case("case1"))


@pytest.fixture(scope="module")
def book(results, tmp_path_factory):
    return written(write_case_workbook, (results,), tmp_path_factory.mktemp("case1"))


def test_the_summary_gives_the_reasons_in_plain_words(book, results):
    summary, assumptions = book["Summary"], results.info("case")["money_assumptions"]
    assert all(sentence in words(summary) for sentence in (*case_findings(results), *assumptions))
    assert not re.search(r"\b(nucleolus|core|coalition|excess|player)", words(summary), re.IGNORECASE)
    found, transfers = values_under(summary, "Member"), results.table("invoices")["transfer"]
    pairs = zip(found["Pays the community (USD)"], found["Receives from the community (USD)"], strict=True)
    assert [(paid or 0) - (received or 0) for paid, received in pairs] == same(transfers)


def test_the_rules_are_compared_on_a_later_sheet(book, results):
    summary = book["Rules"]
    assert len(summary._charts) == 1
    payments = values_under(summary, "Member", "Cost alone")
    for method, rows in results.table("allocations").groupby("method"):
        assert payments["Cost alone"] == in_cents(rows["standalone_cost"])
        assert payments[RULE_TITLES[method]] == in_cents(rows["cost"])
    fairness, verdicts = results.table("fairness"), values_under(summary, "Rule", "Stable?")
    assert verdicts["Stable?"] == list(fairness["in_core"].map({"true": "Yes", "false": "No"}))
    assert verdicts["Why"] == [stability_text(GameView(results), method) for method in fairness["method"]]


def test_the_rules_chart_plots_the_gains(book, results):
    series = book["Rules"]._charts[0].series
    for plotted, method in zip(series, ("shapley", "nucleolus", "nash_harsanyi"), strict=True):
        cells = book["Chart data"][plotted.val.numRef.f.split("!")[1].replace("$", "")]
        gains = results.table("allocations").set_index("method").loc[method, "gain"]
        assert [cell.value for (cell,) in cells] == in_cents(gains)


@pytest.mark.parametrize(
    ("sheet", "first", "table", "columns"),
    [
        (
            "Fairness",
            "Rule",
            "fairness",
            {
                "Power index": "power_fi",
                "Jain index": "jain",
                "F index": "f_index",
                "Gini coefficient": "gini",
                "Largest gain from leaving (USD)": "max_excess",
            },
        ),
        ("Keys", "Key", "key_summary", {"Saving lost against the best (USD)": "saving_lost"}),
        ("Invoices", "Month", "invoices", {"Transfer (USD)": "transfer", "Gain (USD)": "gain"}),
        (
            "Gains",
            "Member",
            "core",
            {
                "Marginal contribution": "marginal_contribution",
                "Least gain in the core": "gain_min",
                "Most gain in the core": "gain_max",
            },
        ),
        (
            "Settlement",
            "Rule",
            "settlement",
            {
                "Own bills (USD)": "outside_cost",
                "Transfer (USD)": "transfer",
                "Final cost (USD)": "cost",
            },
        ),
        (
            "Bills",
            "Member",
            "bills",
            {"Gas (USD)": "gas", "Carbon tax (USD)": "carbon_tax", "Outside cost (USD)": "total"},
        ),
        (
            "Emissions",
            "Member",
            "members",
            {
                "Alone (t)": "standalone_emissions_t",
                "Together, where bought (t)": "emissions_t",
                "Together, by Shapley value (t)": "shapley_emissions_t",
            },
        ),
        (
            "Energy",
            "Member",
            "members",
            {
                "Electricity taken (kWh)": "electricity_taken_kwh",
                "Heat given (kWh)": "heat_given_kwh",
                "Heat vented (kWh)": "vented_kwh",
            },
        ),
    ],
)
def test_sheets_hold_the_numbers_of_the_tables(book, results, sheet, first, table, columns):
    found = values_under(book[sheet], first)
    for title, column in columns.items():
        assert found[title] == (in_cents if "(USD)" in title and table != "fairness" else same)(
            results.table(table)[column]
        )


def test_every_coalition_of_a_small_case_is_shown(book, results):
    found = values_under(book["Coalitions"], "Group, by members' names")
    costs = dict(zip(found["Group, by members' names"], found["Cost (USD)"], strict=True))
    solved = results.table("coalitions")
    assert costs == approx(
        dict(zip(solved["coalition"].str.replace("+", " + "), solved["cost"], strict=True)), abs=0.01
    )


def test_assumptions_are_numbers_and_provenance_names_the_inputs(book, results):
    numbers = pd.to_numeric(results.table("assumptions")["value"], errors="coerce").dropna()
    found = values_under(book["Assumptions"], "Section")["Value"]
    assert [found[row] for row in numbers.index] == same(numbers)
    record = results.info("provenance")
    assert all(
        text in words(book["Provenance"]) for text in (record["model_hash"], *record["inputs"].values())
    )


def test_sheets_are_frozen_fit_the_page_and_claim_no_approximation(book):
    for sheet in book:
        if sheet.sheet_state == "visible":
            assert sheet.freeze_panes
            assert sheet.sheet_properties.pageSetUpPr.fitToPage
            assert "approximate" not in words(sheet)


def test_without_a_surplus_the_indices_read_na_with_the_reason(solve_case, tmp_path):
    folder = solve_case("case2")
    sheet = written(write_case_workbook, folder, tmp_path)["Fairness"]
    assert set(values_under(sheet, "Rule")["Jain index"]) == {"n/a"}
    assert all(note in words(sheet) for note in CaseResults.of_folder(folder).table("fairness")["note"])


def test_a_statement_gives_its_members_own_figures(results, tmp_path):
    book = written(write_statements, (results,), tmp_path)
    assert book.sheetnames[:-1] == results.info("case")["members"]
    for sheet, member in zip(book.worksheets[:-1], results.table("members").itertuples(), strict=True):
        own = results.table("settlement").query("player == @member.member")
        assert values_under(sheet, "Rule")["Transfer (USD)"] == in_cents(own["transfer"])
        invoice = results.table("invoices").query("player == @member.member").iloc[0]
        transfer = invoice["transfer"]
        settled = f"pay {transfer:,.2f} USD to" if transfer > 0 else f"receive {-transfer:,.2f} USD from"
        assert settled in sheet["A3"].value
        assert f"Alone you would pay {invoice['standalone_cost']:,.2f} USD" in sheet["A3"].value
        core = results.table("core").query("player == @member.member")
        why = values_under(sheet, "Marginal contribution (USD)")
        assert [v for (v,) in why.values()] == same(
            core[["marginal_contribution", "gain_min", "gain_max"]].iloc[0]
        )
        emissions = [v for (v,) in values_under(sheet, "Alone (t)").values()]
        assert emissions == same(
            [member.standalone_emissions_t, member.emissions_t, member.shapley_emissions_t]
        )


@pytest.mark.parametrize("write", [write_case_workbook, write_statements])
def test_users_text_stays_text(write, tmp_path):
    folder = invent_case(tmp_path / "case", AWKWARD_LABELS, title="=1+1", currency='x"!A1', notices=["=2+2"])
    book = written(write, folder, tmp_path)
    text = "\n".join(map(words, book))
    assert all(label in text for label in (*AWKWARD_LABELS, "=1+1", "Twin (M9)", "Twin (M10)"))
    assert not any(re.search("<f>|<hyperlink", xml) for xml in parts(tmp_path, "xl/worksheets/sheet"))
    references = [ref for xml in parts(tmp_path, "xl/charts/") for ref in re.findall("<c:f>(.*?)</c:f>", xml)]
    assert all(reference.startswith("'Chart data'!") for reference in references)


def test_any_member_name_makes_a_sheet(tmp_path):
    names = ["a/b", "a?b", "A:B", "History", "'x'", "007", "NA", "长" * 40, "长" * 41, "😀" * 20]
    book = written(write_statements, invent_case(tmp_path / "case", names, names=names), tmp_path)
    assert [sheet["A1"].value for sheet in book.worksheets[:-1]] == [
        f"Statement for {name}" for name in names
    ]
    assert all(len(name.encode("utf-16-le")) <= 62 and name != "History" for name in book.sheetnames)


def test_an_approximate_amount_is_marked_with_its_bound_wherever_it_appears(tmp_path):
    folder = invent_case(tmp_path / "case", ["A", "B", "C"], exact=False)
    book, statements = (written(write, folder, tmp_path) for write in (write_case_workbook, write_statements))
    for sheet in (
        *(book[name] for name in ("Rules", "Fairness", "Gains", "Accuracy", "Settlement")),
        *statements.worksheets[:-1],
    ):
        assert "±2.50 USD (95% interval)" in words(sheet)
        assert "within 4 of the least" in words(sheet)
    payments = cells_under(book["Rules"], "Member", "Cost alone")
    assert all("≈" in cell.number_format for cell in payments["Shapley value (approximate)"])
    assert not any("≈" in cell.number_format for cell in payments["Equal split"])
    assert values_under(book["Rules"], "Rule", "Stable?")["Stable?"][1] == "Not proven"
    assert "≈" in cells_under(book["Emissions"], "Member")["Together, by Shapley value (t)"][0].number_format


def test_a_rule_that_does_not_exist_gives_its_reason(tmp_path):
    folder = invent_case(tmp_path / "case", ["A", "B"], operator=None)
    for name in ("allocations", "settlement", "fairness"):
        table = pd.read_csv(folder / f"{name}.csv", dtype=str).query("method != 'dual_prices'")
        if name == "fairness":
            table = pd.concat([table, pd.DataFrame([{"method": "dual_prices", "note": "No prices exist."}])])
        table.to_csv(folder / f"{name}.csv", index=False)
    book = written(write_case_workbook, folder, tmp_path)
    assert "Marginal prices" not in values_under(book["Rules"], "Member", "Cost alone")
    assert "Not available: No prices exist." in words(book["Rules"])
    assert values_under(book["Fairness"], "Rule")["A: cost (USD)"][-1] == "n/a"


def test_many_coalitions_leave_a_selection_that_keeps_the_telling_ones(tmp_path):
    folder = invent_case(tmp_path / "case", [f"House {n}" for n in range(30)], groups=3000, exact=False)
    solved = CaseResults.of_folder(folder).table("coalitions")
    dull = solved.query("size == 10").nsmallest(1, "gain")["coalition"].item()
    edit_csv(folder / "fairness.csv", worst_coalition=f"SO+{dull}")
    sheet = written(write_case_workbook, folder, tmp_path)["Coalitions"]
    found = values_under(sheet, "Group, by members' names")
    assert len(found["Members"]) == SELECTION
    assert found["Members"].count(1) == 30
    assert {"Everybody", dull.replace("+", " + ")} <= set(found["Group, by members' names"])
    best = pd.Series(found["Saving (USD)"]).groupby(found["Members"]).max()
    assert list(best) == in_cents(solved.groupby("size")["gain"].max())
    assert f"Groups solved: {len(solved):,}. Shown: {SELECTION:,}" in words(sheet)


def test_months_and_data_quality(tmp_path):
    folder = invent_case(tmp_path / "case", ["A", "B"], months=3, typical_days=2, notices=["Read as kW."])
    book = written(write_case_workbook, folder, tmp_path)
    months = values_under(book["Months"], "Month")
    assert months["Days"] == [30, 30, 30]
    assert sum(months["Saving (USD)"]) == approx(CaseResults.of_folder(folder).info("game")["surplus"])
    by_member = values_under(book["Members by month"], "Month")["Cost alone (USD)"]
    assert by_member == same(CaseResults.of_folder(folder).table("monthly")["standalone_cost"])
    quality = book["Data quality"]
    assert "Read as kW." in words(quality)
    assert values_under(quality, "File")["Minutes"] == [45]
    assert values_under(quality, "Member")["Peak error"] == approx([-0.2, -0.2])
    assert values_under(book["Assumptions"], "Section")["Value"] == [0.035, "007"]


@pytest.mark.parametrize("scale", [1e-5, 1, 1e8])
def test_amounts_show_their_digits_and_fit_their_column(scale, tmp_path):
    sheet = written(write_case_workbook, invent_case(tmp_path / "case", ["A", "B"], scale=scale), tmp_path)[
        "Gains"
    ]
    widths = {c: d.width for d in sheet.column_dimensions.values() for c in range(d.min, d.max + 1)}
    for cell in cells_under(sheet, "Member")["Shapley value"]:
        decimals = len(cell.number_format.partition(".")[2])
        assert round(cell.value, decimals) == approx(cell.value, rel=0.01)
        assert widths[cell.column] > len(f"{cell.value:,.{decimals}f}")


def test_a_long_label_gets_a_taller_row(tmp_path):
    folder = invent_case(tmp_path / "case", ["Short", *AWKWARD_LABELS[:2]], operator=None)
    sheet = written(write_case_workbook, folder, tmp_path)["Energy"]
    short, long, chinese = (
        sheet.row_dimensions[c.row].height for c in cells_under(sheet, "Member")["Member"]
    )
    assert short < 20 and long >= 3 * 15 and chinese >= 2 * 15
