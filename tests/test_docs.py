"""The examples in the manual and in the docstrings print what they show."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest

import lowmem

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    example
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL)
    for example in block.split("$ lowmem ")[1:]
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.splitlines()[0])
def test_console_example(cli, monkeypatch, example):
    monkeypatch.chdir(ROOT)
    command, shown = example.split("\n", 1)
    _, output, _ = cli(*shlex.split(command))
    assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


def test_every_question_has_an_example():
    assert {"solve", "balance", "subset", "partition", "match"} <= {e.split()[0] for e in EXAMPLES}


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text()], ids=lambda p: p.name)
def test_python_examples(page):
    text = "\n".join(re.findall(r"```pycon\n(.*?)```", page.read_text(), re.DOTALL))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > failed == 0


FUNCTIONS = [name for name in lowmem.__all__ if inspect.isfunction(getattr(lowmem, name))]


@pytest.mark.parametrize("name", ["__init__", *FUNCTIONS])
def test_every_public_function_has_an_example_that_runs(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = lowmem.__doc__ if name == "__init__" else getattr(lowmem, name).__doc__
    names = {each: getattr(lowmem, each) for each in FUNCTIONS}
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > failed == 0


@pytest.mark.parametrize("name", ["solve", "balance", "subset", "partition", "match", "solutions"])
def test_help_names_every_option(name):
    function = getattr(lowmem, name)
    keywords = {*function.__kwdefaults__, *lowmem.Options.__annotations__, "InputError", "Returns"}
    assert [word for word in keywords if word not in function.__doc__] == []
