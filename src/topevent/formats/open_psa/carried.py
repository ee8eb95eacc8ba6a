"""Read back what an export carried in attributes."""

from __future__ import annotations

from typing import Any

from topevent.formats.open_psa.declarations import Declaration
from topevent.quantities.located import Origin


def origin(found: Declaration) -> Origin:
    return Origin(found.place)


def words(found: Declaration, record: Any) -> dict[str, Any]:
    return {key: value for key, value in (("label", found.label), ("attributes", found.attributes)) if value}


def logic(*_: Any) -> Any:
    return None


behaviour = split = read_settings = logic
