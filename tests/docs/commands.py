"""Writes docs/commands.md from the click commands: `python -m tests.docs.commands`."""

import inspect
from pathlib import Path

import click

from sifproof_service.cli.group import sifproof
from sifproof_service.cli.remote import UNMATCHED
from sifproof_service.cli.terminal import BAD_INPUT, NOT_MET

PAGE = Path(__file__).parents[2] / "docs" / "commands.md"

OPENING = f"""\
# Commands

Every `sifproof` command, with its arguments and flags. `sifproof COMMAND --help`, or `-h`, prints the same, and
`sifproof --version` prints the version. `python -m tests.docs.commands` writes this page from the commands themselves.

Commands with `--data-dir` work on the service's database, and read the [settings](settings.md) from the
environment. Those with `--url` can work on a running service instead. The others, and `verify` without `--register`,
`--data-dir` or `--url`, need neither.

## Exit status

| Status | Meaning |
|---|---|
| 0 | Done. For `verify`, every verdict is `pass` or `no_target` |
| {NOT_MET} | `verify`: a verdict is `fail` or `incomplete`. `export`: a SIF was left out. `sync`: a source failed |
| {BAD_INPUT} | Bad input or usage, or a file, database, port or setting that cannot be used |
| {UNMATCHED} | `sync`, and `import --strict`: rows matched no equipment or no rule |

`report` and `study` exit with 0 whatever the verdict. Errors go to standard error.
"""

# What click has no help text for: every argument, and a few flags.
MEANINGS = {
    "verify FILES": "One or more [SIF documents](document.md).",
    "report FILE": "A [SIF document](document.md).",
    "export-fault-tree FILE": "A [SIF document](document.md).",
    "fault-tree FILE": "A [fault tree](fault-trees.md) in Open-PSA XML.",
    "study FILE": "A [study request](studies.md).",
    "import KIND": "What the file holds.",
    "import FILE": "A [CSV, xlsx or JSON file](imports.md).",
    "export KIND": "What to export.",
    "template KIND": "What the spreadsheet is for.",
    "profile NAME": "A [mapping profile](imports.md#maintenance-records).",
    "sync NAME": "One of the [sources](sources.md).",
    "backup FILE": "The backup to write.",
    "restore FILE": "A file that `sifproof backup` wrote.",
    "token create NAME": "The token's name, which is kept with each change that it makes.",
    "token revoke NAME_OR_ID": "A name or an id from `sifproof token list`.",
    "worker --metrics-host": "The address on which to serve the workers' /metrics.",
}


def commands(group=sifproof, above=""):
    """Each command that can be run, with its words after `sifproof`."""
    for name, command in sorted(group.commands.items()):
        if isinstance(command, click.Group):
            yield from commands(command, f"{above}{name} ")
        else:
            yield above + name, command


def page():
    listed = list(commands())
    index = [f"| [`{name}`](#sifproof-{name.replace(' ', '-')}) | {_summary(command)} |" for name, command in listed]
    sections = [_section(name, command) for name, command in listed]
    return "\n".join([OPENING, "## Overview\n", "| Command | Does |", "|---|---|", *index, "", *sections])


def _summary(command):
    return " ".join(inspect.cleandoc(command.help).split("\n\n")[0].split())


def _section(name, command):
    arguments = [one for one in command.params if isinstance(one, click.Argument)]
    options = [one for one in command.params if isinstance(one, click.Option)]
    words = [_in_usage(one) for one in arguments]
    usage = " ".join(["sifproof", name, *["[OPTIONS]"] * bool(options), *words])
    rows = [_row(name, one) for one in (*arguments, *options)]
    table = ["| Argument or flag | Meaning |", "|---|---|", *rows, ""] if rows else []
    return "\n".join([f"## sifproof {name}\n", f"```text\n{usage}\n```\n", inspect.cleandoc(command.help), "", *table])


def _in_usage(argument):
    word = argument.human_readable_name + "..." * (argument.nargs == -1)
    return word if argument.required else f"[{word}]"


def _row(name, parameter):
    is_option = isinstance(parameter, click.Option)
    key = parameter.opts[-1] if is_option else parameter.human_readable_name
    meaning = getattr(parameter, "help", None) or MEANINGS.get(f"{name} {key}")
    assert meaning, f"Give `{name} {key}` a help text, or add it to MEANINGS in tests/docs/commands.py."
    sentences = [" ".join(meaning.split())]
    if isinstance(parameter.type, click.Choice):
        sentences.append(f"One of {', '.join(f'`{choice}`' for choice in parameter.type.choices)}.")
    if not is_option and (isinstance(parameter.type, click.File) or getattr(parameter.type, "allow_dash", False)):
        sentences.append("`-` is standard input.")
    if is_option:
        key = ", ".join([*parameter.opts, *parameter.secondary_opts])
        key += "" if parameter.is_flag else f" {parameter.metavar or parameter.type.name.split()[0].upper()}"
        if parameter.multiple:
            sentences.append("May be repeated.")
        if parameter.required:
            sentences.append("Required.")
        if parameter.show_default:
            default = ", ".join(parameter.default) if parameter.multiple else parameter.default
            sentences.append(f"Default: `{default}`.")
    return f"| `{key}` | {' '.join(sentences)} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
