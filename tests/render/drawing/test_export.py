"""The four kinds of file."""

import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pygraphviz
import pytest
from PIL import Image
from render.drawing.drawn_trees import chain, gate, random_tree, tree_of
from render.drawing.sheet_reader import SVG

from topevent.errors import InputError
from topevent.render.drawing import KINDS, Node, render, sheets

LABELS = ["<script>", "#set page()", '"}', r"\N", "a|b", "=1+1", "&amp;", "]]>", "<b>x</b>", "ends in \\", '\\"']
NAMES = ["a:b", "node", "graph", "<n>", 'say "x"', "n0", "a->b", "010", "Ventil ä", r"\G", "{x}"]
AS_TYPED = {*LABELS, *NAMES, r"bell\x07\x00", r"\u202eabc\ud800", "<i>$x$ @y", "// 50 %"}
AWKWARD = tree_of(
    gate("top", "or", *NAMES, label="bell\x07\x00", note="\u202eabc\ud800"),
    *(Node(name, "basic", label) for name, label in zip(NAMES, LABELS, strict=True)),
    title="<i>$x$ @y",
    caption="// 50 %",
)
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext, from poppler-utils")


def svg_lines(content):
    return {text.text for text in ElementTree.fromstring(content).iter(SVG + "text")}


def poppler(*command, content):
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()


def test_text_stays_text_in_svg():
    content, notices = render(AWKWARD, "svg")
    assert svg_lines(content) >= AS_TYPED
    assert {group.get("data-name") for group in ElementTree.fromstring(content).iter(SVG + "g")} >= set(NAMES)
    assert notices == []


def test_text_stays_text_when_graphviz_draws_the_dot():
    graph = pygraphviz.AGraph(string=render(AWKWARD, "dot")[0].decode())
    assert (graph.number_of_nodes(), graph.number_of_edges()) == (len(NAMES) + 1, len(NAMES))
    assert svg_lines(graph.draw(format="svg", prog="dot")) >= AS_TYPED


@needs_poppler
def test_text_stays_text_in_pdf():
    content, notices = render(AWKWARD, "pdf")
    text = poppler("pdftotext", "-raw", "-", "-", content=content)
    assert [typed for typed in AS_TYPED if typed not in text] == []
    assert notices == []


def test_dot_draws_a_shared_node_once_and_stops_at_the_depth():
    tree = tree_of(
        gate("top", "at_least", "a", "fire", "deep", k=2),
        gate("fire", "inhibit", "a", "deep"),
        gate("deep", "not", "deeper"),
        gate("deeper", "not", "b"),
    )
    graph = pygraphviz.AGraph(string=render(tree, "dot", depth=2)[0].decode())
    lines = {node: node.attr["label"].split("\\n") for node in graph.nodes()}
    assert sorted((lines[edge[0]][0], lines[edge[1]][0], edge.attr["label"] or "") for edge in graph.edges()) == [
        ("deep", "deeper", ""),
        ("fire", "a", ""),
        ("fire", "deep", "condition"),
        ("top", "a", ""),
        ("top", "deep", ""),
        ("top", "fire", ""),
    ]
    last = {text[0]: text[-1] for text in lines.values()}
    assert (last["top"], last["a"], last["deeper"]) == ("AT LEAST 2 OF 3", "(repeated)", "(inputs not shown)")


def test_png_is_the_same_picture_as_the_svg():
    (sheet,) = sheets(AWKWARD)
    image = Image.open(io.BytesIO(render(AWKWARD, "png")[0])).convert("L")
    assert image.size == (2 * sheet.width, 2 * sheet.height)
    texts = [text for text in ElementTree.fromstring(sheet.svg).iter(SVG + "text") if text.get("class")]
    assert len(texts) > 20
    for text in texts:
        x, y = 2 * float(text.get("x")), 2 * float(text.get("y"))
        assert image.crop((x - 10, y - 12, x + 10, y)).getextrema()[0] < 110, text.text


def test_split_svg_stacks_its_sheets_and_links_them():
    drawn = sheets(random_tree(1))
    root = ElementTree.fromstring(render(random_tree(1), "svg")[0])
    inner = root.findall(SVG + "svg")
    assert [(each.get("id"), float(each.get("height"))) for each in inner] == [
        (f"sheet-{sheet.number}", sheet.height) for sheet in drawn
    ]
    tops = [float(each.get("y")) for each in inner] + [float(root.get("viewBox").split()[3])]
    assert all(tops[i] + sheet.height <= tops[i + 1] for i, sheet in enumerate(drawn))
    assert {link.get("href") for link in root.iter(SVG + "a")} == {"#" + each.get("id") for each in inner}


@needs_poppler
def test_split_pdf_has_an_a4_page_for_each_sheet_and_a_link_for_each_triangle(tmp_path):
    drawn, content = sheets(random_tree(1)), render(random_tree(1), "pdf")[0]
    info = poppler("pdfinfo", "-l", "999", "-", content=content)
    assert len(re.findall(r"size: .*\(A4\)", info)) == len(drawn) > 3
    (tmp_path / "tree.pdf").write_bytes(content)
    pages = poppler("pdftohtml", "-xml", "-stdout", "-i", tmp_path / "tree.pdf", content=b"").split("<page ")[1:]
    targets = [set(map(int, re.findall(r'href="[^"]*#(\d+)"', page))) for page in pages]
    assert targets == [{link.sheet for link in sheet.links} for sheet in drawn]
    assert len(re.findall(rb"/Subtype ?/Link", content)) == sum(len(sheet.links) for sheet in drawn)


@pytest.mark.parametrize(("kind", "warns"), [("png", True), ("pdf", True), ("svg", False), ("dot", False)])
def test_characters_that_the_font_lacks_are_reported_where_it_is_used(kind, warns):
    _, notices = render(tree_of(gate("top", "not", "a", label="Насос λ 泵")), kind)
    assert [("泵 (U+6CF5)" in notice.message, "λ" in notice.message) for notice in notices] == [(True, False)] * warns


def test_an_absurd_picture_is_refused_with_the_remedies():
    with pytest.raises(InputError, match=r"sheets, too much for a PNG.*--top.*--depth.*PDF"):
        render(chain(1200), "png")
    with pytest.raises(InputError, match="too much for a page"):
        render(chain(250), "pdf", paged=False)


def test_an_unknown_kind_is_refused():
    with pytest.raises(InputError, match="svg, png, pdf, dot"):
        render(AWKWARD, "gif")


def test_another_process_with_no_dot_writes_the_same_bytes_in_silence(tmp_path):
    script = (
        "from drawn_trees import random_tree; from topevent.render.drawing import KINDS, render\n"
        "for kind in KINDS: open(kind, 'wb').write(render(random_tree(5, 30), kind, paged=True)[0])"
    )
    bare = {"PATH": "", "PYTHONPATH": str(Path(__file__).parent), "FONTCONFIG_FILE": str(tmp_path / "absent.conf")}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | bare, capture_output=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
    for kind in KINDS:
        assert (tmp_path / kind).read_bytes() == render(random_tree(5, 30), kind, paged=True)[0]
