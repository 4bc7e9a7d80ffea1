"""All kinds of device, and the sections of a case that follow from them."""

from importlib import import_module
from typing import Annotated, Any, Union

from pydantic import AfterValidator, BeforeValidator, Discriminator, Tag, create_model

from commonwatt.devices.keys import DeviceKeys
from commonwatt.spec.fields import Name, Section
from commonwatt.spec.messages import nearest

# A new kind is listed here, and nowhere else.
_MODULES = (
    *("pv", "wind", "chp", "boiler", "heat_pump", "stores"),
    *("charger", "chiller", "absorption_chiller", "cold_store"),
)

KINDS: dict[str, type[DeviceKeys]] = {
    keys.device.kind: keys
    for module in _MODULES
    for keys in vars(import_module(f"commonwatt.devices.{module}")).values()
    if isinstance(keys, type) and issubclass(keys, DeviceKeys) and hasattr(keys, "device")
}
for _kind, _keys in KINDS.items():
    if _lacking := _keys.device.__abstractmethods__:
        raise TypeError(f"The device kind {_kind} lacks {' and '.join(sorted(_lacking))}.")


def _figures_of(keys: type[DeviceKeys]) -> Any:
    fields: Any = {key: (keys.model_fields[key].annotation, keys.model_fields[key]) for key in keys.figures()}
    section = create_model("Figures", __base__=Section, **fields)
    return section, section.model_construct()


def _with_kinds(given: Any) -> Any:
    """A device is of the kind that its name says, unless it says otherwise."""
    if not isinstance(given, dict):
        return given
    devices = {name: keys for name, keys in given.items() if keys is not None}
    return {name: {"kind": name} | keys if isinstance(keys, dict) else keys for name, keys in devices.items()}


def _of_known_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        raise ValueError("it must be a mapping of the form key: value")
    if (kind := str(given["kind"])) not in KINDS:
        hint = f"{nearest(kind, list(KINDS))}. A device with a name of its own needs `kind`"
        raise ValueError(f"this key is unknown. {hint}")
    return given


def _in_order(devices: dict[str, DeviceKeys]) -> dict[str, DeviceKeys]:
    return dict(sorted(devices.items(), key=lambda pair: (list(KINDS).index(pair[1].kind), pair[0])))


def _tag(given: Any) -> str:
    return f"<{given['kind'] if isinstance(given, dict) else given.kind}>"


Technologies: Any = create_model(
    "Technologies", __base__=Section, **{kind: _figures_of(keys) for kind, keys in KINDS.items()}
)
_AnyKind: Any = Union[tuple(Annotated[keys, Tag(f"<{kind}>")] for kind, keys in KINDS.items())]  # noqa: UP007
Equipment = Annotated[
    dict[Name, Annotated[_AnyKind, Discriminator(_tag), BeforeValidator(_of_known_kind)]],
    BeforeValidator(_with_kinds),
    AfterValidator(_in_order),
]
