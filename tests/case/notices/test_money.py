import pytest

from tests.case.dated import SUN, build, home, write_days
from tests.cases import CASE1, built


@pytest.mark.parametrize(
    "part",
    ["15.27 USD/t", "electricity at 0.95 kg/kWh", "operator SO", "fee of 0.002", "20% of electricity demand"],
)
def test_what_case1_assumes_is_listed(part):
    assert any(part in sentence for sentence in built(CASE1).info["money_assumptions"])


def test_defaults_are_called_so_and_figures_without_effect_left_out(tmp_path):
    file = write_days(tmp_path / "a.csv", use_kw=1, pv_kw=SUN)
    members = {"A": home(file, "use_kw", "pv_kw"), "B": home(file, "use_kw")}
    sentences = build(tmp_path, members, tariffs={"gas_buy": 0.1}).info["money_assumptions"]
    assert "PV: by default maintenance 0.002 EUR/kWh (A)." in sentences
    assert not any("Gas" in sentence for sentence in sentences)
