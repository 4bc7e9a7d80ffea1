"""The equipment of a member, one function each. Equation numbers are those of Zeng et al. (2024)."""

from commonwatt.case.community import Boiler, Carrier, Chp, HeatPump, Member, Renewable, Store
from commonwatt.dispatch.site import Site


def add_equipment(site: Site, member: Member) -> None:
    if member.pv:
        _add_renewable(site, "pv", member.pv)
    if member.wind:
        _add_renewable(site, "wind", member.wind)
    if member.chp:
        _add_chp(site, member.chp)
    if member.boiler:
        _add_boiler(site, member.boiler)
    if member.heat_pump:
        _add_heat_pump(site, member.heat_pump)
    if member.battery:
        _add_store(site, "battery", "electricity", member.battery)
    if member.heat_store:
        _add_store(site, "heat_store", "heat", member.heat_store)


def _add_renewable(site: Site, name: str, plant: Renewable) -> None:
    """Eq. 2-3 give what is available; the rest is curtailed."""
    output = site.variable(f"{name}_kw", plant.available_kw)
    site.supply("electricity", output, plant.available_kw)
    site.pay(output, plant.om_per_kwh)


def _add_chp(site: Site, chp: Chp) -> None:
    """Eq. 4-8, for electric output p, gas g, heat q, size P and state u.

    g = p / efficiency,  q = (g - p) heat_recovery,  min_load P u <= p <= P u,
    |p[t] - p[t-1]| <= ramp_per_hour P step_h within the day.
    """
    power = site.variable("chp_kw", chp.kw)
    heat_per_power = (1 / chp.efficiency - 1) * chp.heat_recovery
    site.supply("electricity", power, chp.kw)
    site.supply("heat", site.derived("chp_heat_kw", power, heat_per_power), chp.kw * heat_per_power)
    site.gas.append([part / chp.efficiency for part in power])
    site.pay(power, chp.om_per_kwh)
    if chp.min_load > 0:
        on = site.switch("chp_on", site.steps)
        site.require("chp_most", lambda t: power[t] <= chp.kw * on[t])
        site.require("chp_least", lambda t: power[t] >= chp.min_load * chp.kw * on[t])
    ramp_kw = chp.ramp_per_hour * chp.kw * site.step_h
    if ramp_kw < chp.kw:
        site.require("chp_ramp", lambda t: (-ramp_kw, power[t] - power[t - 1], ramp_kw), site.steps[1:])


def _add_boiler(site: Site, boiler: Boiler) -> None:
    """Eq. 9-10: gas = heat / efficiency."""
    heat = site.variable("boiler_kw", boiler.kw)
    site.supply("heat", heat, boiler.kw)
    site.gas.append([part / boiler.efficiency for part in heat])
    site.pay(heat, boiler.om_per_kwh)


def _add_heat_pump(site: Site, pump: HeatPump) -> None:
    """Eq. 11-12: electricity = heat / cop."""
    heat = site.variable("heat_pump_kw", pump.kw)
    site.supply("heat", heat, pump.kw)
    site.use("electricity", site.derived("heat_pump_electricity_kw", heat, 1 / pump.cop), pump.kw / pump.cop)
    site.pay(heat, pump.om_per_kwh)


def _add_store(site: Site, name: str, carrier: Carrier, store: Store) -> None:
    """Eq. 13-17, for level z, charge c and discharge d. The day is a cycle: z[-1] is its last step.

    z[t] = z[t-1] + (charge_efficiency c[t] - d[t] / discharge_efficiency) step_h
    """
    rate_kw = store.c_rate * store.kwh
    charge = site.variable(f"{name}_charge_kw", rate_kw)
    discharge = site.variable(f"{name}_discharge_kw", rate_kw)
    level = site.variable(f"{name}_kwh", store.kwh, (1 - store.depth_of_discharge) * store.kwh)
    gained_h, spent_h = site.step_h * store.charge_efficiency, site.step_h / store.discharge_efficiency
    site.require(
        f"{name}_level", lambda t: level[t] == level[t - 1] + gained_h * charge[t] - spent_h * discharge[t]
    )
    site.never_both(f"{name}_charging", charge, discharge, site.steps)
    site.supply(carrier, discharge, rate_kw)
    site.use(carrier, charge, rate_kw)
    site.pay(charge, store.om_per_kwh)
    site.pay(discharge, store.om_per_kwh)
