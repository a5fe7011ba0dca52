"""Saves what this release stores and answers, to test later ones on: python -m tests.releases.record VERSION"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from sifproof.bundled import EXAMPLES
from tests.harness.client import WAIT, eventually
from tests.harness.documents import VALVE, example, sif, using
from tests.harness.plant import bypass, days_ago, failure, send
from tests.harness.processes import Running
from tests.harness.receiver import Receiver

TAG = "Zawór/1 A"
SMALL = sif({"voting": "1oo2", "beta": "5 %", "each": VALVE | {"lambda_dd": "1 /1e6 h"}}, target={"sil": 3})
VARIANTS = ["rare_event", "multiphase", "mean_repair", "renewal", "iec", "simplified"]
SOURCES = '[vendor]\ntype = "folder"\nkind = "devices"\npath = "devices"\nevery = "1 h"\n'


def fill(client, approver, receiver):
    """Gives the paths of what was stored."""
    webhook = client.ok("POST", "/v1/webhooks", json={"url": receiver.url, "types": ["sif.changed"]})
    client.put_device("valve", VALVE | {"labels": {"site": "Płock"}}, reason="First")
    client.put_device("spare", VALVE)
    client.delete("/v1/devices/spare")
    client.put_sif(using(TAG, "valve", commissioned=str(days_ago(500))))
    client.current_verdict(TAG)
    client.put_device("valve", VALVE | {"lambda_du": "400 FIT"}, reason="Worse")
    verification = f"/v1/verifications/{client.current_verdict(TAG)['verification']['id']}"
    record = {"id": "WO-1", "type": "proof_test", "tag": f"{TAG}-0", "at": str(days_ago(140))}
    send(client, record, bypass("WO-2", f"{TAG}-0", at=str(days_ago(60)), until=str(days_ago(59))))
    send(client, failure("WO-3", f"{TAG}-0", until=str(days_ago(29))))
    client.ok("PUT", "/v1/profiles/own", json=client.read("/v1/profiles/sap_list"))
    client.ok("PUT", "/v1/equipment/Zaw%C3%B3r%2F1%20A-0", json={"aliases": ["10004711"]})
    client.ok("PUT", "/v1/tag-rules", json={"dismissed_patterns": ["P-*"]})
    proposal = {"title": "Lepszy zawór", "devices": [{"id": "valve", "document": VALVE}]}
    client.ok("POST", "/v1/proposals", json=proposal, headers=WAIT)
    client.ok("POST", "/v1/proposals/1/withdraw", json={"reason": "No certificate"})
    labelled = {"id": "SIF-2", "document": using("SIF-2", "valve", labels={"unit": "7"})}
    client.ok("POST", "/v1/proposals", json={"title": "Unit 7", "sifs": [labelled]}, headers=WAIT)
    approver.ok("POST", "/v1/proposals/2/approve?reason=Checked")
    client.current_verdict("SIF-2")
    own, log = "/v1/sifs/Zaw%C3%B3r%2F1%20A", f"/v1/webhooks/{webhook['id']}/deliveries"
    eventually(lambda: (client.read(f"{own}/verdict")["as_operated"] or {}).get("current"))
    eventually(lambda: [delivery["status"] for delivery in client.read(log)["items"]] == ["delivered"] * 2)
    lists = [
        "devices",
        "devices?retired=true",
        "devices/valve/revisions",
        "sifs?label=unit=7",
        "sifs/SIF-2/history",
        "records",
        "records/WO-1/revisions",
        "equipment/10004711/revisions",
        "tag-rules",
        "proposals/1",
        "proposals/2",
        "profiles/own",
        "webhooks",
        "events",
    ]
    return [
        own,
        f"{own}/history",
        f"{own}/history/1",
        verification,
        f"{verification}/curve",
        log,
        *(f"/v1/{name}" for name in lists),
    ]


def requests(client):
    documents = [
        example(),
        *(json.loads((EXAMPLES / name).read_text()) for name in ("tank-overfill.json", "burner-flame-failure.json")),
    ]
    documents += [SMALL | {"variant": variant} for variant in VARIANTS]
    documents += [SMALL | {"variant": "demand", "demand_rate": "0.1 /y"}, SMALL | {"mission_time": 15}]
    sent = [("/v1/verifications", json.dumps(document)) for document in documents]
    sent += [("/v1/studies", (EXAMPLES / "studies" / name).read_text()) for name in ("sweep.json", "risk-target.json")]
    sent += [("/v1/fault-trees", client.get(f"/v1/verifications/{client.verified(SMALL)['id']}/fault-tree.xml").text)]
    for path, body in sent:
        response = client.post(path, content=body, headers=WAIT)
        yield {"path": path, "body": body, "status": response.status_code, "answer": response.json()}


def one_source(scratch):
    (scratch / "devices").mkdir()
    (scratch / "devices" / "vendor.csv").write_text("id,lambda_du\nfetched,300 FIT\n")
    (scratch / "sources.toml").write_text(SOURCES)
    return scratch / "sources.toml"


def write_lines(path, values):
    path.write_text("".join(json.dumps(value, ensure_ascii=False) + "\n" for value in values), "utf-8")


if __name__ == "__main__":
    folder = Path(__file__).with_name(sys.argv[1])
    folder.mkdir()
    with (
        tempfile.TemporaryDirectory() as scratch,
        Receiver() as hook,
        Running(scratch, webhook_allow="127.0.0.1", sources=one_source(Path(scratch))) as service,
    ):
        token = service.command("token", "create", "release", "--scope", "admin")
        second = service.command("token", "create", "approver", "--scope", "write")
        with service.client(token) as api, service.client(second) as approver:
            eventually(lambda: api.get("/v1/devices/fetched").is_success)
            stored = [{"path": path, "answer": api.ok("GET", path)} for path in fill(api, approver, hook.start())]
            with closing(sqlite3.connect(Path(scratch, "data", "sifproof.db"))) as database:
                (folder / "database.sql").write_text("\n".join(database.iterdump()) + "\n", "utf-8")
            write_lines(folder / "stored.jsonl", stored)
            write_lines(folder / "requests.jsonl", requests(api))
        (folder / "token.txt").write_text(token + "\n")
