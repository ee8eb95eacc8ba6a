"""Run the examples of a page of the manual, in the current folder.

A `python` block runs as it is. A `console` block holds `$ topevent ...` lines, each followed by its output, in which
a line `...` stands for any lines. A `yaml` or `csv` block that starts with `# name` is written to that file.
"""

import re
from pathlib import Path

from running import command

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def commands_in(block):
    for part in re.split(r"^\$ topevent ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, output = part.partition("\n")
        yield line, output


def agrees(shown, output):
    """Word for word, wherever the lines break."""
    pieces = (re.escape(" ".join(piece.split())) for piece in re.split(r"^\.\.\.$", shown, flags=re.MULTILINE))
    return re.fullmatch(".*?".join(pieces), " ".join(output.split())) is not None


def run_page(text):
    """Returns each command whose output differs from the page, with that output."""
    names, differing = {"__name__": "__main__"}, {}
    for language, block in BLOCK.findall(text):
        if language in ("yaml", "csv", "xml") and (named := re.match(r"(?:#|<!--) (\S+\.\w+)(?: -->)?\n", block)):
            Path(named[1]).write_text(block[named.end() :], encoding="utf-8")
        elif language == "python":
            exec(block, names)
        elif language == "console":
            assert block.startswith("$ topevent "), block
            outputs = [(line, shown, command(line).output) for line, shown in commands_in(block)]
            differing |= {line: output for line, shown, output in outputs if not agrees(shown, output)}
    return differing
