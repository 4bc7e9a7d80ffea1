"""A seeded tiny community as plain data, and the same as a case file."""

from datetime import date, datetime, time, timedelta

import numpy as np
import yaml

FIRST_DAY = date(2025, 1, 30)
_ACTIVE_HOURS = [2, 8, 11, 12, 13, 19, 23]  # few, so that the literal MILP stays quick
_SUNNY_HOURS = [8, 11, 12, 13]
_STORES = ("battery", "heat_store", "cold_store")


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.day_count = self.pick(1, 1, 2, 3, 5)
        self.stores_left, self.has_heat = self.pick(0, 1, 1 + (self.day_count < 3)), self.sometimes(0.15)
        self.invests, self.has_dates = self.sometimes(0.25), self.day_count > 1 and self.sometimes(0.6)
        self.has_cooling = self.day_count < 5 and self.sometimes(0.5 if self.has_heat else 0.08)
        self.control = self.pick("joint", "joint", "own")
        self.storage_cycle = self.pick(None, None, "day", "period")
        self.peaks = {"peak_day": 0, "peak_month": 0, "peak_floor": 0, "peak_counts_export": False}
        if self.sometimes(0.25):
            self.peaks |= self.pick({"peak_day": 0.15}, {"peak_month": 6, "peak_floor": self.pick(0, 1.5)})
            self.peaks["peak_counts_export"] = self.sometimes(0.3)
        self.common_prices = self.prices() if self.sometimes(0.4) else None

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def sometimes(self, chance):
        return self.random.random() < chance

    def power(self, hours, most_kw):
        is_on = np.isin(np.arange(24 * self.day_count) % 24, hours) & (
            self.random.random(24 * self.day_count) < 0.7
        )
        return (is_on * self.random.uniform(0.1 * most_kw, most_kw, len(is_on))).round(2)

    def by_hour(self, usual, **others):
        prices = np.full(24, usual)
        for hours, price in others.items():
            prices[{"noon": slice(12, 14), "evening": slice(17, 21)}[hours]] = price
        return np.tile(prices, self.day_count)

    def prices(self):
        buy = self.pick({}, {}, {}, {"evening": 0.45}, {"noon": 0.08}, {"noon": -0.02})
        sell = self.pick({}, {}, {}, {"noon": -0.01}, {"evening": 0.2})
        return {
            "buy": self.by_hour(self.pick(0.15, 0.3, 0.4), **buy),
            "sell": self.by_hour(self.pick(0.0, 0.0, 0.05, 0.1, 0.25), **sell),
        }

    def device(self, kind, size, cost_per_day, **figures):
        device = {"kind": kind, "size": size, "om_per_kwh": self.pick(0, 0.002), **figures}
        if self.invests and self.sometimes(0.5):
            invest = {"up_to": self.pick(3, 12), "cost_per_year": 365 * cost_per_day * self.pick(0.5, 1, 1.5)}
            invest["all_or_nothing"] = self.sometimes(0.3)
            device |= {"size": self.pick(0, 0, 1), "invest": invest}
        return device

    def store(self, kind):
        efficiency, self.stores_left = self.pick(0.9, 0.95, 1), self.stores_left - 1
        figures = dict.fromkeys(("charge_efficiency", "discharge_efficiency"), efficiency)
        figures |= {"c_rate": self.pick(0.3, 1), "depth_of_discharge": self.pick(0.8, 1)}
        return self.device(kind, self.pick(2, 6), 0.08, **figures)

    def charger(self):
        """Sessions are a start and an end in hours from the first midnight, and kWh."""
        sessions, kw = [], self.pick(2, 4)
        for day in range(-1, self.day_count):
            start, end = self.pick((10.5, 13.75), (11, 12.25), (22.25, 26.5), (23, 25), (18.5, 20))
            if self.sometimes(0.7):
                kwh = round(kw * (end - start) * self.pick(0.2, 0.6, 1), 3)
                sessions.append((24 * day + start, 24 * day + end, kwh))
        charger = {"kind": "charger", "size": kw, "om_per_kwh": self.pick(0, 0.002), "sessions": sessions}
        return charger | {"charging": self.pick("smart", "smart", "at_once")}

    def devices(self, needs_cooling):
        devices = {}
        if self.sometimes(0.25):
            devices["car"] = self.charger()
        if needs_cooling:
            devices["chiller"] = {"kind": "chiller", "size": 3, "om_per_kwh": 0.002, "cop": self.pick(2, 4)}
        if self.has_cooling and self.has_heat and self.sometimes(0.4):
            devices["absorption_chiller"] = self.device(
                "absorption_chiller", 3, 0.05, cop=self.pick(0.7, 1.4)
            )
        if self.has_cooling and self.stores_left and self.sometimes(0.2):
            devices["cold_store"] = self.store("cold_store")
        if self.sometimes(0.6):
            devices["pv"] = self.device("pv", self.pick(2, 5), 0.3, per_kw=self.power(_SUNNY_HOURS, 1))
        if self.stores_left and self.sometimes(0.5):
            devices["battery"] = self.store("battery")
        if self.has_heat and self.sometimes(0.5):
            devices["heat_pump"] = self.device(
                "heat_pump", 3, 0.1, cop=self.pick(3, self.by_hour(2.0, noon=4))
            )
        if self.has_heat and self.sometimes(0.3):
            devices["boiler"] = self.device("boiler", 4, 0.05, efficiency=0.9)
        if self.has_heat and self.stores_left and self.sometimes(0.3):
            devices["heat_store"] = self.store("heat_store")
        invests = any("invest" in device for device in devices.values())
        carries = self.storage_cycle == "period" or (
            self.control == "own" and not (self.storage_cycle or invests)
        )
        for device in devices.values():
            if device["kind"] in _STORES:
                device["cycle_steps"] = 24 * (self.day_count if carries else 1)
        return devices

    def party(self, is_site=False, is_member=True):
        present = np.full(self.day_count, float(is_member))
        if self.has_dates and not is_site and self.sometimes(0.6):
            first, last = sorted(self.random.integers(self.day_count, size=2))
            present[:first] = present[last + 1 :] = 0
        present = present.repeat(24)
        party = (self.common_prices or self.prices()) | self.peaks | {"present": present, "export_kw": np.inf}
        party["electricity"] = (
            present * self.power(_ACTIVE_HOURS, 3) * self.sometimes(0.4 if is_site else 0.9)
        )
        party["heat"] = party["cooling"] = 0 * present
        if not is_site and self.sometimes(0.3):
            return party | {"injection": present * self.power(_SUNNY_HOURS, 4), "devices": {}}
        if self.has_heat:
            party["heat"] = present * self.power(_ACTIVE_HOURS, 4)
        if self.has_cooling and self.sometimes(0.7):
            party["cooling"] = present * self.power(_SUNNY_HOURS, 3)
        devices = self.devices(party["cooling"].any())
        if "battery" in devices:  # or it would trade with the grid in every hour, which takes a MILP minutes
            party["sell"] = np.where(
                np.arange(len(present)) % 24 == 19, party["sell"], party["sell"].clip(max=0.1)
            )
        return party | {"devices": devices, "export_kw": self.pick(np.inf, np.inf, np.inf, 1.0, 0.0)}

    def community(self):
        members = {name: self.party() for name in "ABCD"[: 3 + (self.day_count < 3 and self.sometimes(0.2))]}
        if self.has_dates and self.sometimes(0.3):
            members["Gone"] = self.party(is_member=False)
        sites = {}
        for name in ("Roof", "Hall")[: self.pick(0, 0, 0, 1, 1, 2)]:
            weights = self.pick({"A": 1}, {"A": 1, "B": 3}, {"A": 1, "B": 1, "C": 2})
            owners = {owner: weight / sum(weights.values()) for owner, weight in weights.items()}
            sites[name] = self.party(is_site=True) | {"owners": owners}
        return {
            "days": [FIRST_DAY + timedelta(day) for day in range(self.day_count)],
            "members": members,
            "sites": sites,
            "control": self.control,
            "storage_cycle": self.storage_cycle,
            "scheme": self.pick("private", "netted", "netted", "reward"),
            "reward": 0.11,
            "window": self.pick(1, 1, 4),
            "charge": self.pick(0, 0.03),
            "has_heat": self.has_heat,
            "shares_heat": self.sometimes(0.7),
            "heat_loss": self.pick(0, 0.1),
            "has_cooling": self.has_cooling,
            "shares_cooling": self.has_cooling and self.sometimes(0.7),
            "cooling_loss": self.pick(0, 0.1),
            "running_costs": self.pick({}, {}, {"per_year": 73, "per_member_per_year": self.pick(0, 20)}),
            "heat_buy": 0.14,
            "gas": 0.09,
        }


def draw(seed):
    return Draw(seed).community()


def write_sessions(path, sessions):
    midnight = datetime.combine(FIRST_DAY, time())
    rows = [(*(midnight + timedelta(hours=hour) for hour in hours), kwh) for *hours, kwh in sessions]
    path.write_text(
        "".join(",".join(map(str, row)) + "\n" for row in [("plug_in", "plug_out", "kwh"), *rows])
    )
    return path.name


def write_case(folder, community):
    columns = {}

    def column(values, unit="kW"):
        columns[name := f"c{len(columns)}"] = values
        return {"file": "data.csv", "column": name, "unit": unit}

    def device_keys(device):
        own = ("size", "invest", "per_kw", "cycle_steps")
        keys = {key: value for key, value in device.items() if key not in own}
        keys["kwh" if device["kind"] in _STORES else "kw"] = device["size"]
        if invest := device.get("invest"):
            keys["invest"] = {
                "up_to": invest["up_to"],
                "cost": 10 * invest["cost_per_year"],
                "life_years": 10,
                "all_or_nothing": bool(invest["all_or_nothing"]),
            }
        if np.ndim(device.get("cop")):
            keys["cop"] = {"file": "data.csv", "column": column(device["cop"])["column"]}
        if "sessions" in device:
            keys["sessions"] = write_sessions(
                folder / f"car{len(list(folder.iterdir()))}.csv", device["sessions"]
            )
        return keys | ({"output": column(device["per_kw"]), "output_of_kw": 1} if "per_kw" in device else {})

    def party_keys(party):
        keys = {
            "tariffs": {
                "electricity_buy": column(party["buy"], "per kWh"),
                "electricity_sell": column(party["sell"], "per kWh"),
                "electricity_peak_per_kw_day": party["peak_day"],
                "electricity_peak_per_kw_month": party["peak_month"],
                "electricity_peak_floor_kw": party["peak_floor"],
                "peak_counts_export": bool(party["peak_counts_export"]),
            }
        }
        if party["export_kw"] < np.inf:
            keys["connection"] = {"electricity_export_kw": party["export_kw"]}
        if not party["present"].all():
            days = np.array(community["days"])[party["present"][::24] > 0].tolist() or [date(2024, 1, 1)]
            keys |= {"from": days[0], "until": days[-1]}
        if "owners" in party:
            keys["owners"] = party["owners"]
        if "injection" in party:
            return keys | {
                "meter": {"offtake": column(party["electricity"]), "injection": column(party["injection"])}
            }
        carriers = ("electricity", "heat", *["cooling"] * community["has_cooling"])
        keys["demand"] = {carrier: column(party[carrier]) for carrier in carriers}
        return keys | {"equipment": {name: device_keys(device) for name, device in party["devices"].items()}}

    sharing = {
        "carriers": ["electricity", *(name for name in ("heat", "cooling") if community[f"shares_{name}"])],
        **{
            key: community[key] for key in ("scheme", "control", "heat_loss", "cooling_loss", "running_costs")
        },
        "network_charge_per_kwh": {"electricity": community["charge"]},
    }
    if community["scheme"] == "reward":
        sharing |= {"reward_per_kwh": community["reward"], "window_minutes": 60 * community["window"]}
    case = {
        "currency": "EUR",
        "period": {"start": community["days"][0], "end": community["days"][-1]},
        "investment": {"years": 10, "discount_rate": 0},
        "tariffs": {"heat_buy": community["heat_buy"], "gas_buy": community["gas"]},
        "sharing": sharing,
        "members": {name: party_keys(party) for name, party in community["members"].items()},
        "shared_sites": {name: party_keys(party) for name, party in community["sites"].items()},
    }
    if community["storage_cycle"]:
        case["storage_cycle"] = community["storage_cycle"]
    times = [f"{day} {hour:02}:00" for day in community["days"] for hour in range(24)]
    rows = [("time", *columns), *zip(times, *columns.values(), strict=True)]
    (folder / "data.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    (folder / "case.yaml").write_text(yaml.safe_dump(case, sort_keys=False))
    return folder / "case.yaml"
