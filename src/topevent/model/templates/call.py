"""What a use gives its template, read now that the template is known."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from topevent.errors import Problems
from topevent.model.graph import listed
from topevent.model.templates.template import Template, Use
from topevent.quantities.expression import Quantity
from topevent.quantities.fields.field_types import Name
from topevent.quantities.reading import read_quantity
from topevent.quantities.source_location import place_of

MAX_NAME_LENGTH = 200


class Call(NamedTuple):
    """A use, with the name that it gives each input and the quantity that it gives some parameters."""

    use: Use
    inputs: Mapping[str, str]
    values: Mapping[str, Quantity]

    @property
    def template(self) -> str:
        return str(self.use.use)


def read_call(name: str, use: Use, templates: Mapping[str, Template], lead: str, problems: Problems) -> Call:
    """`lead` introduces the gate in a message."""
    inputs: dict[str, str] = {}
    values: dict[str, Quantity] = {}
    call = Call(use, inputs, values)
    if len(name) > MAX_NAME_LENGTH:  # every name in the copy starts with it
        problems.add(f"the name of a use is longer than the limit of {MAX_NAME_LENGTH} characters.", use.place)
    if (template := templates.get(use.use)) is None:
        message = f"{lead} uses the template '{use.use}', which is not defined."
        remedy = "Define it under templates, or include its file."
        problems.add_unknown(message, use.use, templates, place_of(use.use) or use.place, remedy)
        return call
    called = f"the template '{use.use}'" + (f" at {template.place}" if template.place else "")
    given, known = use.with_ or {}, [*template.inputs, *template.parameters]
    for key, value in given.items():
        place = place_of(key) or use.place
        with problems.gathering(f"{lead}: with: {key}", place):
            if key in template.parameters:
                values[str(key)] = read_quantity(value, use._origin)
            elif key in template.inputs:
                inputs[str(key)] = Name().read(value, use._origin)
            else:
                remedy = f"It takes {listed(known)}." if known else "It takes none."
                problems.add_unknown(f"{lead}: {called} has no input or parameter '{key}'.", key, known, place, remedy)
    if given.keys() <= set(known):  # after a misspelt key, that the right one is missing is the same error
        required = [*template.inputs, *(key for key, default in template.parameters.items() if default is None)]
        if missing := [key for key in required if key not in given]:
            remedy = f"Write with: {{{missing[0]}: ...}}."
            problems.add(f"{lead}: {called} needs {listed(missing)} from every use. {remedy}", use.place)
    return call
