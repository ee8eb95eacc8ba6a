"""Orders of a module's variables. The size of a diagram depends on the order, and no one rule suits every tree."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from topevent.engine.modules import Module


def candidate_orders(module: Module) -> Iterator[list[int]]:
    """Depth-first walks, which keep the variables of a gate together."""
    weight = dict.fromkeys(module.variables, 1.0)
    for node, gate in module.gates.items():
        weight[node] = sum(weight[ref >> 1] for ref in gate.inputs)
    yield _depth_first(module, lambda node: weight[node])
    yield _depth_first(module, lambda node: -weight[node])


def _depth_first(module: Module, rank: Callable[[int], float]) -> list[int]:
    used = {ref >> 1 for gate in module.gates.values() for ref in gate.inputs}
    waiting = sorted((node for node in [*module.gates, *module.variables] if node not in used), key=rank, reverse=True)
    order, seen = [], set()
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            if node in module.gates:
                waiting.extend(sorted((ref >> 1 for ref in module.gates[node].inputs), key=rank)[::-1])
            else:
                order.append(node)
    return order
