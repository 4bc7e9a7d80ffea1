from pytest import approx

from tests.case.dated import build, home, write_days


def test_the_reward_is_the_mean_of_each_window_and_half_of_it_the_internal_price(tmp_path):
    members = dict.fromkeys("AB", home(write_days(tmp_path / "a.csv", use_kw=1), "use_kw"))
    reward = {"00:00-01:00": 0.4, "other": 0.1}
    case = build(
        tmp_path, members, sharing={"scheme": "reward", "reward_per_kwh": reward, "window_minutes": 180}
    )
    network = case.community.networks["electricity"]
    assert (network.scheme, network.window_steps, case.info["window_minutes"]) == ("reward", 3, 180)
    assert network.reward_per_kwh[23:28] == approx([0.1, 0.2, 0.2, 0.2, 0.1])
    assert case.community.billing.internal_per_kwh["electricity"] == approx(network.reward_per_kwh / 2)


def test_key_shares_and_meter_ids_follow_the_order_of_members(tmp_path):
    member = home(write_days(tmp_path / "a.csv", use_kw=1), "use_kw")
    members = {"A": member, "B": member | {"meter_id": "0042"}, "C": member, "D": member}
    shares = dict.fromkeys("DCB", 0.333333)
    billing = build(tmp_path, members, sharing={"key_shares": shares}).community.billing
    assert billing.key_shares == approx((0, 1 / 3, 1 / 3, 1 / 3), abs=1e-15)
    assert billing.meter_ids == ("A", "0042", "C", "D")


def test_the_default_internal_price_counts_only_members_who_are_there(tmp_path):
    member = home(write_days(tmp_path / "a.csv", use_kw=1), "use_kw")
    members = {
        "A": member | {"tariffs": {"electricity_buy": 0.3}},
        "B": member | {"tariffs": {"electricity_buy": 0.5}, "from": "2025-01-03"},
    }
    billing = build(tmp_path, members, tariffs={"electricity_buy": None}).community.billing
    assert billing.internal_per_kwh["electricity"][::24] == approx([0.2, 0.2, 0.25])
