"""The service behind nginx, by the manual's lines, with gzip and under a sub-path."""

import re

import httpx
import pytest
import yaml

from tests.estate.servers import nginx
from tests.harness.client import WAIT
from tests.harness.documents import VALVE, example, using
from tests.harness.processes import Running, command
from tests.pages.site import Site, hidden_fields


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    service = Running(tmp_path_factory.mktemp("service"), trusted_proxies=1, base_path="/sifproof")
    token = service.command("token", "create", "engineer", "--scope", "admin")
    with service, nginx(service.url, "/sifproof/") as url:
        with httpx.Client(
            base_url=url, headers={"Authorization": f"Bearer {token}"}, trust_env=False, timeout=70
        ) as web:
            yield web, token
        with service.client() as direct:
            assert direct.read("/healthz") == {"status": "ok"}


@pytest.mark.slow
def test_the_api(proxied):
    web, _ = proxied
    posted = web.post("/sifproof/v1/verifications", json=example(), headers=WAIT)
    job = web.get(posted.headers["Location"])
    assert (job.json()["status"], job.headers["Content-Encoding"]) == ("successful", "gzip")
    assert web.get(job.url, headers={"If-None-Match": job.headers["ETag"]}).status_code == 304
    assert yaml.safe_load(web.get("/sifproof/openapi.yaml").text)["servers"] == [{"url": "/sifproof"}]


@pytest.mark.slow
def test_a_weakened_etag_still_guards_a_change(proxied):
    web, path = proxied[0], "/sifproof/v1/devices/XV%2F1"
    assert web.put(path, json=VALVE).json()["id"] == "XV/1"
    etag, changed = web.get(path).headers["ETag"], VALVE | {"lambda_du": "300 FIT"}
    assert etag == 'W/"1"'
    assert web.put(path, json=changed, headers={"If-None-Match": etag}).status_code == 412
    assert [web.put(path, json=changed, headers={"If-Match": etag}).status_code for _ in range(2)] == [200, 412]


@pytest.mark.slow
def test_every_link_of_the_pages_stays_under_the_sub_path(proxied):
    web, token = proxied
    web.put("/sifproof/v1/devices/valve", json=VALVE)
    web.put("/sifproof/v1/sifs/A%2FB", json=using("A/B", "valve"), headers=WAIT)
    form = web.get("/sifproof/sifs/A%2FB", follow_redirects=True)
    landed = web.post("/sifproof/sign-in", data=hidden_fields(form) | {"token": token}, follow_redirects=True)
    assert landed.url.raw_path == b"/sifproof/sifs/A%2FB" and "Download the PDF" in landed.text
    assert {cookie.path for cookie in web.cookies.jar} == {"/sifproof"}
    pages = [landed, *(web.get(f"/sifproof/{name}") for name in ("", "docs", "devices", "try", "import"))]
    links = {link for page in pages for link in re.findall(r'(?:href|src)="(/[^"]*)"', page.text)}
    actions = {link for page in pages for link in re.findall(r'action="(/[^"]*)"', page.text)}
    assert len(links) > 15 and all(link.startswith("/sifproof/") for link in links | actions)
    assert {web.get(link.replace("&amp;", "&"), follow_redirects=True).status_code for link in links} == {200}


@pytest.mark.parametrize(
    ("proxies", "prefix", "path", "base"),
    [(1, "/sif/", "/try", "/sif"), (1, "/sif", "/sif/try", "/sif"), (0, "/sif", "/try", ""), (1, "//a", "/try", "")],
)
def test_a_forwarded_prefix_counts_only_from_a_trusted_proxy(tmp_path, proxies, prefix, path, base):
    page = Site(tmp_path, trusted_proxies=proxies).get(path, headers={"X-Forwarded-Prefix": prefix})
    assert f'href="{base}/static/pages.css"' in page.text


def test_a_base_path_that_is_no_path_is_refused(tmp_path):
    assert "SIFPROOF_BASE_PATH" in command("serve", data_dir=tmp_path, base_path="sif proof").stderr
