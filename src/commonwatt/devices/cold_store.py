"""A store of cold water or ice, with the equations, the check and the figures of a heat store."""

from commonwatt.devices.stores import HeatStoreKeys, Store


class ColdStore(Store):
    kind, title = "cold_store", "Cold store"
    gives = takes = ("cooling",)


class ColdStoreKeys(HeatStoreKeys):
    device = ColdStore
