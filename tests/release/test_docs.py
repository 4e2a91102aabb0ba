import re
import shlex

import pytest
from support import ROOT, quiet

import fatjax as fj
from fatjax._cli.usage import COMMANDS

PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[name], re.S)


@quiet
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in blocks(name, "python"):
        exec(code, {})


def test_commands_take_the_keys_that_the_docs_and_the_help_show(cli):
    lines = [line for name in PAGES for block in blocks(name, "sh") for line in block.replace("\\\n", "").splitlines()]
    calls = [
        shlex.split(found[1], comments=True)
        for line in lines
        if (found := re.search(r"(?:fatjax|scripts/run) (.*)", line))
    ]
    calls += [[name, *command.example.split()] for name, command in COMMANDS.items()]
    assert len(calls) > 20
    for call in (call for call in calls if "--multirun" not in call):
        assert cli(*call, "--cfg").status == 0, call


def test_links_lead_somewhere_and_every_public_name_is_listed():
    for name, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)", text):
            path = ROOT / ("" if name == "README.md" else "docs") / target
            assert path.exists(), (name, target)
            assert not anchor or f"# {anchor}\n".replace("-", " ") in PAGES[path.name].lower(), (name, anchor)
    assert [name for name in fj.__all__ if f"{name}`" not in PAGES["api.md"]] == []
