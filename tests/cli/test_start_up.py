"""A command imports only what it needs."""

import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module

import click
import pytest

from sifproof.bundled import EXAMPLES
from sifproof_service import cli
from sifproof_service.cli.group import LISTED, sifproof


def test_every_command_is_listed_with_the_first_sentence_of_its_help():
    modules = [import_module(f"{cli.__name__}.{module.name}") for module in pkgutil.iter_modules(cli.__path__)]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, click.Command)}
    groups = [group for group in found - {sifproof} if isinstance(group, click.Group)]
    assert found - {sifproof, *(c for group in groups for c in group.commands.values())} == {
        *sifproof.commands.values()
    }
    for name, command in sifproof.commands.items():
        assert command.name == name
        assert " ".join(inspect.cleandoc(command.help).split()).startswith(LISTED[name][1])


@pytest.mark.parametrize(
    ("words", "unneeded"),
    [
        (["--help"], {"numpy", "rich", "yaml"}),
        (["verify", str(EXAMPLES / "reactor-pressure.json")], {"scipy", "jinja2", "sqlalchemy", "xlsxwriter"}),
    ],
)
def test_a_command_leaves_alone_what_it_does_not_need(words, unneeded):
    program = f"import sys, {cli.__name__}.group as g; g.sifproof({words}, standalone_mode=False); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not unneeded & set(done.stdout.splitlines()[-1].split())
