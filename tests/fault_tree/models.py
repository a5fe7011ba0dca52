"""Short ways to write Open-PSA models, and SCRAM as a peer."""

import shutil
import subprocess
from xml.etree.ElementTree import fromstring

import pytest

TIME = "<system-mission-time/>"

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed (Debian package `scram`)")


def tag(name, *children, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, str) else f'<float value="{child!r}"/>' for child in children)
    return f"<{name}{written}>{inside}</{name}>"


def define(kind, name, *children, **attributes):
    return tag(f"define-{kind}", *children, **attributes).replace(f"<define-{kind}", f'<define-{kind} name="{name}"', 1)


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def model(top, *definitions, **probabilities):
    """The gate `top` is on line 2, and each further definition on a line of its own."""
    basic = [define("basic-event", name, value) for name, value in probabilities.items()]
    lines = [define("gate", "top", top), *definitions, *basic]
    return '<opsa-mef><define-fault-tree name="tree">\n' + "\n".join(lines) + "\n</define-fault-tree></opsa-mef>"


def beta_group(name, members, distribution, beta, kind="beta-factor"):
    listed = tag("members", *(f'<basic-event name="{member}"/>' for member in members))
    return define("CCF-group", name, listed, tag("distribution", distribution), tag("factor", beta), model=kind)


def scram(xml, folder, mission_time, step=None):
    """Its probability at the mission's end, or with a time step its mean over the mission."""
    path = folder / "model.xml"
    path.write_text(xml, encoding="utf-8")
    options = ["--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(mission_time)]
    options += ["--sil", "true", "--time-step", str(step)] if step else []
    run = subprocess.run(["scram", *options, path], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    results = fromstring(run.stdout).find("results")
    if step:
        return float(results.find("safety-integrity-levels").get("PFD-avg"))
    return float(results.find("sum-of-products").get("probability"))
