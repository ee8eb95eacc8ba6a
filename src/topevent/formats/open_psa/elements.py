"""Labels, formulas and expressions as XML elements."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from lxml import etree

from topevent.formats.open_psa.carried import one_line
from topevent.formats.open_psa.connectives import Connective
from topevent.formats.open_psa.declarations import CARRIER
from topevent.formats.open_psa.document import Element
from topevent.formats.open_psa.identifiers import IDENTIFIER
from topevent.quantities.expression import Constant, Expression, Reference, Uncertain
from topevent.quantities.unparse import number_text


def add(parent: Element, tag: str, **settings: str) -> Element:
    return etree.SubElement(parent, tag, settings)


def describe(element: Element, label: str, attributes: Mapping[str, str] | None, carried: Mapping[str, Any]) -> None:
    """The label and the attributes. What they cannot hold as it is joins what is `carried`."""
    carried = dict(carried)
    if line := one_line(label):
        add(element, "label").text = line
    if line != label:
        carried["title" if element.getparent() is None else "label"] = label
    plain: dict[str, dict[str, str]] = {}
    for name, value in (attributes or {}).items():
        fits = value and value == one_line(value)
        if fits and IDENTIFIER.fullmatch(name) and name != CARRIER:
            plain[name] = {"name": name, "value": value}
        elif fits and name.endswith(".type") and name.removesuffix(".type") in plain:
            plain[name.removesuffix(".type")]["type"] = value
        else:
            carried.setdefault("attributes", {})[name] = value
    if carried:
        text = json.dumps(carried, ensure_ascii=False)
        plain[CARRIER] = {"name": CARRIER, "value": text if text.isprintable() else json.dumps(carried)}
    if plain:
        holder = add(element, "attributes")
        for settings in plain.values():
            add(holder, "attribute", **settings)


def add_formula(parent: Element, formula: Connective | str, references: Mapping[str, tuple[str, str]]) -> None:
    """`references` gives the tag and the written name of each input."""
    if isinstance(formula, str):
        tag, name = references[formula]
        add(parent, tag, name=name)
        return
    element = add(parent, formula.tag, **({"min": formula.least} if formula.least else {}))
    for argument in formula.arguments:
        add_formula(element, argument, references)


def add_expression(parent: Element, expression: Expression, parameters: Mapping[str, str]) -> None:
    """`parameters` gives the written name of each."""
    if isinstance(expression, Constant):
        add(parent, "float", value=number_text(expression.amount))
        return
    if isinstance(expression, Reference):
        add(parent, "parameter", name=parameters[expression.name])
        return
    tag, operands = expression[0], list(expression.operands)
    if tag == "lognormal":
        operands.append(Constant(0.95))
    is_deviate = isinstance(expression, Uncertain) and tag != "histogram"
    element = add(parent, f"{tag}-deviate" if is_deviate else tag)
    # These two hold their operands in pairs, but for the default value of a switch and the lowest bound of a histogram.
    paired = {"switch": range(len(operands) - 1), "histogram": range(1, len(operands))}.get(tag, range(0))
    for number, operand in enumerate(operands):
        if number in paired[::2]:
            add(element, "case" if tag == "switch" else "bin")
        add_expression(element[-1] if number in paired else element, operand, parameters)
