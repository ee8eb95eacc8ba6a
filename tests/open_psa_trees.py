"""Small Open-PSA event trees for tests, and SCRAM's values of their sequences."""

import subprocess
import xml.etree.ElementTree as ElementTree

from open_psa_files import define, ref, tag

import topevent as te

DETECTOR, VALVE, POWER = 0.05, 0.02, 0.01
BLIND, STUCK = 1 - (1 - DETECTOR) * (1 - POWER), 1 - (1 - VALVE) * (1 - POWER)
SYSTEMS = define(
    "fault-tree",
    "systems",
    define("gate", "blind", tag("or", ref("detector"), ref("power"), ref("flooded", "house-event"))),
    define("gate", "stuck", tag("or", ref("valve"), ref("power"), ref("flooded", "house-event"))),
    define("basic-event", "detector", DETECTOR),
    define("basic-event", "valve", ref("p", "parameter")),
    define("basic-event", "power", POWER),
    define("house-event", "flooded", '<constant value="false"/>'),
    define("parameter", "p", VALVE),
)


def gate(name):
    return ref(name, "gate")


def end(name):
    return ref(name, "sequence")


def collect(formula):
    return tag("collect-formula", formula)


def times(expression):
    return tag("collect-expression", expression)


def setting(kind, name, value, **more):
    return tag(f"set-{kind}", value, name=name, **more)


def flood(value=True):
    return setting("house-event", "flooded", f'<constant value="{str(value).lower()}"/>')


def fork(function, **paths):
    return tag(
        "fork", *(tag("path", body, state=state) for state, body in paths.items()), **{"functional-event": function}
    )


def ask(function, formula, success, failure):
    return fork(function, success=collect(tag("not", formula)) + success, failure=collect(formula) + failure)


def tree(name, start, *definitions, functions="D V", sequences="ok bad"):
    columns = [define("functional-event", function) for function in functions.split()]
    ends = [define("sequence", sequence) for sequence in sequences.split()]
    return define("event-tree", name, *columns, *ends, *definitions, tag("initial-state", start))


def starts(event, event_tree, *body):
    return define("initiating-event", event, *body, **{"event-tree": event_tree})


def consequence(name, event, sequence):
    return define("consequence", name, ref(event, "initiating-event"), end(sequence))


def plant(*definitions, systems=SYSTEMS):
    return f"<opsa-mef>\n{''.join(definitions)}{systems}</opsa-mef>"


def one_tree(start, *definitions, **options):
    return plant(starts("I", "T"), tree("T", start, **options), *definitions)


def values(model, **options):
    """Of every sequence and outcome. `model` may be its text."""
    result = te.sequences(te.loads(model) if isinstance(model, str) else model, **options)
    return {name: one.value for name, one in (*result.sequences.items(), *result.outcomes.items())}


def scram_sequences(path):
    command = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == 0, done.stderr
    return {
        f"{event.get('name')}/{sequence.get('name')}": float(sequence.get("value"))
        for event in ElementTree.fromstring(done.stdout).find("results").iter("initiating-event")
        for sequence in event.iter("sequence")
    }
