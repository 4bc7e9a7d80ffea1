import numpy as np
from pytest import approx

from commonwatt.case.typical.estimate import Storage


def test_a_battery_fills_from_surplus_first_and_serves_the_dearest_step():
    storage = Storage(kwh=np.array([[3.0]]), kw=np.array([[5.0]]), round_trip=1, om_per_kwh=0.001)
    net_kw, buy = np.array([[1.0, -2, 1, 4]]), np.array([[0.2, 0.3, 0.3, 0.5]])
    assert storage.applied(net_kw, buy, 0 * buy + 0.05, 1)[0] == approx([2, 0, 1, 1])


def test_the_profit_counts_every_cycle_of_a_day():
    storage = Storage(kwh=np.array([[1.0]]), kw=np.array([[5.0]]), round_trip=1, om_per_kwh=0)
    net_kw, buy = np.array([[2.0, -2, 2, -2]]), np.array([[0.3, 0.3, 0.5, 0.3]])
    assert storage.profit(net_kw, buy, 0 * buy + 0.1, 1) == approx([0.2 + 0.4])
