"""Trees to draw."""

import random

from topevent.render.drawing import Node, Tree

WORDS = ["pump", "fails", "to", "start", "on", "demand", "valve", "sticks", "Überdruck", "датчик", "PSV-101", "W" * 14]


def tree_of(*nodes, **texts):
    """The first node is the top; an input that is not given is a basic event."""
    events = {name: Node(name, "basic", value="0.01") for node in nodes for name in node.inputs}
    return Tree(nodes[0].name, events | {node.name: node for node in nodes}, **texts)


def gate(name, symbol, *inputs, **fields):
    return Node(name, symbol, inputs=inputs, **{"value": "1.23e-04", **fields})


def chain(length):
    return tree_of(*(gate(f"g{i}", "and" if i % 2 else "or", f"e{i}", f"g{i + 1}") for i in range(length)))


def random_tree(seed, size=200):
    """Every symbol, shared gates and events, narrow and wide gates; three trees in four have labels."""
    rng = random.Random(seed)

    def label():
        return " ".join(rng.choices(WORDS, k=rng.choice([0, 2, 3, 5, 5, 14]))) if seed % 4 else ""

    nodes, waiting, made = {}, [0], 1
    while waiting:
        index = waiting.pop(rng.randrange(len(waiting)))
        name = f"n{index}"
        if made >= size or (len(waiting) > 2 and rng.random() < 0.6):
            nodes[name] = Node(name, rng.choice(["basic", "basic", "undeveloped", "house"]), label(), "2.5e-03")
            continue
        symbol = rng.choice(["and", "or", "and", "or", "at_least", "not", "xor", "nand", "nor", "inhibit"])
        inputs = []
        for _ in range({"not": 1, "inhibit": 2}.get(symbol) or rng.choice([1, 2, 2, 2, 3, 3, 4, 5, 6, 9, 17])):
            shared = rng.randrange(index, made)  # only younger nodes are shared, so there is no loop
            if rng.random() < 0.15 and shared > index and shared not in inputs:
                inputs.append(shared)
            else:
                inputs.append(made)
                waiting.append(made)
                made += 1
        nodes[name] = gate(name, symbol, *(f"n{i}" for i in inputs), label=label(), k=rng.randint(1, len(inputs)))
    return Tree("n0", nodes, f"Random tree {seed}", "Unreliability at 1 year")
