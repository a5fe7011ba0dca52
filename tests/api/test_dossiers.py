"""One PDF of a unit's SIFs."""

import io
import re

import pytest
from pypdf import PdfReader

from tests.harness.client import WAIT
from tests.harness.documents import using
from tests.harness.plant import MAPPED, bypass, days_ago, operated, send


def test_a_units_dossier(client):
    client.put_device("cited", MAPPED | {"source": "Made-up certificate 17"})
    client.put_device("broken", MAPPED)
    unit = {"labels": {"unit": "7"}, "commissioned": str(days_ago(100))}
    for document in (using("D-1", "cited", **unit), using("D-2#[x]", "cited", **unit), using("ELSEWHERE", "cited")):
        client.put_sif(document)
    client.put_sif(using("D-3", "broken", **unit))
    client.put_device("broken", {"pfh": "1 FIT"})
    send(client, bypass("WO-77", "D-1-0"))
    assert [client.current_verdict(tag)["status"] for tag in ("D-1", "D-2#[x]", "D-3")] == ["pass", "pass", "invalid"]
    operated(client, "D-1")

    job = client.ok("POST", "/v1/dossiers?label=unit=7", headers=WAIT)
    pdf = PdfReader(io.BytesIO(client.get(f"/v1/dossiers/{job['id']}/dossier.pdf").content))
    pages = [" ".join(page.extract_text().split()) for page in pdf.pages]
    assert (job["result"]["sifs"], job["result"]["pages"]) == (3, len(pages))
    assert [item.title for item in pdf.outline] == ["D-1", "D-2#[x]", "D-3", "Devices and their sources"]
    assert re.search("D-1 SIL 3 .*? Pass Fail Disabled 1 D-2", pages[0]) and "ELSEWHERE" not in " ".join(pages)
    start = int(re.search(r"Invalid .*? Available (\d+)", pages[0].partition("D-3")[2])[1])
    assert "D-3" in pages[start] and pages[start].endswith(f"Page {start}")
    assert "its protection is now disabled" in pages[1] and "Remove the bypass WO-77" in " ".join(pages)
    assert "Made-up certificate 17" in pages[-1]
    assert "SIFs with unit 7" in pages[0]
    assert client.post("/v1/dossiers?label=unit=none").status_code == 422


@pytest.mark.slow
def test_the_pdf_of_a_sifs_page_says_that_it_is_disabled(client):
    client.put_device("alone", MAPPED)
    client.put_sif(using("ALONE", "alone", commissioned=str(days_ago(100))))
    assert client.current_verdict("ALONE")["status"] == "pass"
    address = re.search(r'href="([^"]+/report\.pdf)"', client.get("/sifs/ALONE").text)[1]

    def first_page():
        return " ".join(PdfReader(io.BytesIO(client.get(address).content)).pages[0].extract_text().split())

    assert "its protection is now" not in first_page()
    send(client, bypass("WO-78", "ALONE-0"))
    assert "its protection is now disabled" in first_page()


def test_the_apis_report_of_a_registered_sif_says_that_it_is_disabled_replaced_or_retired(client):
    client.put_device("reported", MAPPED)
    client.put_sif(using("REPORTED", "reported"))
    address = f"/v1/verifications/{client.current_verdict('REPORTED')['verification']['id']}/report.html"
    assert not re.search("its protection is now|not current", client.get(address).text)
    send(client, bypass("WO-79", "REPORTED-0"))
    assert "its protection is now disabled" in client.get(address).text
    client.put_device("reported", MAPPED | {"lambda_du": "900 FIT"})
    assert client.current_verdict("REPORTED")["status"] == "fail"
    assert "A later verdict has replaced this one" in client.get(address).text
    client.delete("/v1/sifs/REPORTED")
    assert "The SIF is retired" in client.get(address).text
