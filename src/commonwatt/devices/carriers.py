"""The forms of energy that members need and can share. Keys, balances, bills and columns follow from these rows."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from pydantic import create_model

from commonwatt.spec.fields import Section

Model = TypeVar("Model", bound=type[Section])
Carrier = str
GAS = "gas"  # a fuel: it is only ever bought and burnt


class Terms(NamedTuple):
    is_bought: bool
    dump: str | None  # the flow that takes a surplus for nothing. None: it is sold instead
    has_loss: bool  # on its way to a neighbour
    is_optional: bool = False  # a case that does not name it has no trace of it


CARRIERS: dict[Carrier, Terms] = {
    "electricity": Terms(is_bought=True, dump=None, has_loss=False),
    "heat": Terms(is_bought=True, dump="vented_kw", has_loss=True),
    "cooling": Terms(is_bought=False, dump="cooling_vented_kw", has_loss=True, is_optional=True),
}
BOUGHT = tuple(carrier for carrier, terms in CARRIERS.items() if terms.is_bought)
USUAL = tuple(carrier for carrier, terms in CARRIERS.items() if not terms.is_optional)


def outlet(carrier: Carrier) -> str:
    """The flow that takes what nobody needs."""
    return CARRIERS[carrier].dump or f"{carrier}_export_kw"


def for_each(carriers: Iterable[Carrier], keys: dict[str, tuple[Any, Any]]) -> Callable[[Model], Model]:
    """Gives a section those keys for each carrier. A key such as `{}_buy` has a type and a default."""
    fields: Any = {key.format(carrier): field for key, field in keys.items() for carrier in carriers}

    def extended(section: Any) -> Any:
        return create_model(
            section.__name__, __base__=(section, create_model("Keys", __base__=Section, **fields))
        )

    return extended
