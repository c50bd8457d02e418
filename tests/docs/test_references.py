"""What the docs point to exists: pages, headings, pictures, scripts, flags and Python names."""

import re

import eax
import eaxtune
from eaxtune.cli.app import run
from tests.docs.pages import PAGES, ROOT, anchors, blocks, each_page, inline_code, links

FLAG = r"(?<!\S)--[a-z][a-z-]*"


@each_page
def test_relative_links_lead_to_a_file_and_a_heading(page):
    for link in links(page):
        if not link.startswith("https://"):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


def test_the_readme_links_every_page():
    readme, *others = PAGES
    assert set(others) <= {ROOT / link for link in links(readme)}


@each_page
def test_a_command_in_the_text_has_the_flags_it_is_given(page, capsys):
    for code in inline_code(page):
        if found := re.fullmatch(r"eaxtune ([a-z]+)([^$]*)", code):
            assert run([found[1], "--help"]) == 0, code
            offered = re.findall(FLAG, capsys.readouterr().out)
            assert set(re.findall(FLAG, found[2])) <= set(offered), code


@each_page
def test_the_python_names_in_the_text_are_public(page):
    code = "\n".join(inline_code(page))
    for package in (eax, eaxtune):
        names = re.findall(rf"(?<![\w./]){package.__name__}\.(\w+)", code)
        assert set(names) <= {*package.__all__, "__all__", "__version__"}


@each_page
def test_the_scripts_that_are_named_exist(page):
    code = "\n".join([*inline_code(page), *(text for _, text in blocks(page))])
    files = re.findall(r"\b(?:benchmarks|examples|results/published|tests)/[\w/-]+\.\w+", code)
    modules = re.findall(r"python -m (benchmarks[\w.]+)", code)
    for name in (*files, *(module.replace(".", "/") + ".py" for module in modules)):
        assert (ROOT / name).is_file()
