"""The flows that the schedules' tables have a column for."""

from commonwatt.case.community import Community
from commonwatt.devices.carriers import CARRIERS, outlet

_WAYS = ("demand", "import", "take", "give", "shift_up", "shift_down")
# Programs rely on these, so every case has them, in this order.
_RELEASED = (
    *(f"{carrier}_{way}_kw" for carrier in ("electricity", "heat") for way in _WAYS),
    *("electricity_export_kw", "pv_kw", "wind_kw", "curtailed_kw", "chp_kw", "chp_heat_kw", "boiler_kw"),
    *("heat_pump_kw", "heat_pump_electricity_kw", "vented_kw", "gas_kw"),
    *(
        f"{store}_{flow}"
        for store in ("battery", "heat_store")
        for flow in ("charge_kw", "discharge_kw", "kwh")
    ),
    "metered_injection_kw",
)


def schedule_columns(community: Community) -> list[str]:
    columns = list(_RELEASED)
    for carrier in community.carriers:
        columns += [f"{carrier}_{way}_kw" for way in _WAYS if way != "import" or CARRIERS[carrier].is_bought]
        columns.append(outlet(carrier))
    for party in community.parties:
        columns += [column for device in party.devices.values() for column in device.columns()]
    return list(dict.fromkeys(columns))
