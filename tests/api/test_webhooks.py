"""Pushed events, and where they may go."""

import socket

import pytest
from standardwebhooks import WebhookVerificationError

from sifproof_store.infrastructure.settings import SetupError
from sifproof_store.webhooks import subscriptions
from sifproof_store.webhooks.deliveries import RETRY_SECONDS
from sifproof_store.webhooks.destinations import AllowList, Destination, Forbidden
from tests.harness.client import eventually
from tests.harness.documents import VALVE, using
from tests.harness.processes import store_of
from tests.harness.receiver import Receiver


@pytest.fixture
def receiver(client):
    with Receiver() as made:
        yield made
        for webhook in client.every("/v1/webhooks"):
            assert client.delete(f"/v1/webhooks/{webhook['id']}").status_code == 204


def log_of(client, webhook):
    return client.every(f"/v1/webhooks/{webhook['id']}/deliveries")


def first_attempt(client, webhook):
    return eventually(lambda: [a for delivery in log_of(client, webhook) for a in delivery["attempts"]])[0]


def test_a_receiver_that_was_down_gets_its_signed_events(client, receiver):
    end = client.feed_end()
    webhook = client.ok("POST", "/v1/webhooks", json={"url": receiver.url})
    client.put_device("zawór", VALVE)
    client.put_sif(using("PUSHED/1", "zawór"))
    client.current_verdict("PUSHED/1")
    assert "ConnectionRefused" in first_attempt(client, webhook)["error"]

    receiver.start()
    eventually(lambda: [delivery["status"] for delivery in log_of(client, webhook)] == ["delivered"] * 3)
    received = sorted(receiver.events(webhook["secret"]), key=lambda event: int(event["cursor"]))
    assert received == client.every("/v1/events", after=end)
    with pytest.raises(WebhookVerificationError):
        receiver.events("whsec_" + "A" * 44)
    assert "secret" not in client.read(f"/v1/webhooks/{webhook['id']}")


def test_types_and_redelivery(client, receiver):
    webhook = client.ok("POST", "/v1/webhooks", json={"url": receiver.start().url, "types": ["verdict.changed"]})
    client.put_device("again", VALVE)
    client.put_sif(using("AGAIN", "again"))
    (delivery,) = eventually(lambda: [d for d in log_of(client, webhook) if d["status"] == "delivered"])
    client.ok("POST", f"/v1/webhooks/{webhook['id']}/deliveries/{delivery['id']}/redeliver")
    eventually(lambda: len(receiver.requests) == 2)
    assert [event["type"] for event in receiver.events(webhook["secret"])] == ["verdict.changed"] * 2
    assert len({headers["webhook-id"] for _, headers in receiver.requests}) == 1


def test_no_redirect_is_followed(client, receiver):
    with Receiver() as elsewhere:
        receiver.status, receiver.headers = 307, {"Location": elsewhere.start().url}
        webhook = client.ok("POST", "/v1/webhooks", json={"url": receiver.start().url})
        client.put_device("redirected", VALVE)
        attempt = first_attempt(client, webhook)
        assert (attempt["status_code"], "redirect" in attempt["error"], elsewhere.requests) == (307, True, [])


def test_the_list_is_checked_again_at_connect_time(service, client, receiver):
    """As if the operator had taken an address off the list."""
    with socket.create_server(("127.0.0.2", 0)) as unlisted:
        url = f"http://127.0.0.2:{unlisted.getsockname()[1]}/"
        assert "SIFPROOF_WEBHOOK_ALLOW" in client.post("/v1/webhooks", json={"url": url}).json()["detail"]
        with store_of(service) as store, store.write() as transaction:
            webhook = vars(subscriptions.create(transaction, url, [])[0])
        client.put_device("unlisted", VALVE)
        assert "allow-list" in first_attempt(client, webhook)["error"]
        unlisted.setblocking(False)
        with pytest.raises(BlockingIOError):
            unlisted.accept()


def test_retries_go_on_for_days():
    assert sum(RETRY_SECONDS) > 4 * 86400


@pytest.mark.parametrize(
    ("setting", "url", "allowed"),
    [
        ("", "http://127.0.0.1/", False),
        ("127.0.0.0/8", "http://127.0.0.9:81/", True),
        ("127.0.0.1:8443", "https://127.0.0.1:8443/", True),
        ("127.0.0.1:8443", "https://127.0.0.1/", False),
        ("[::1]:81, ::1/128", "http://[::1]/", True),
        ("127.0.0.2", "http://localhost/", False),  # the name resolves off the list
        ("127.0.0.2", "http://[::ffff:127.0.0.1]/", False),
        ("127.0.0.2", "http://2130706433/", False),
        ("LocalHost", "http://localhost/", True),
        ("localhost", "http://127.0.0.1/", False),
        ("127.0.0.1", "http://user@127.0.0.1/", False),
        ("127.0.0.1", "ftp://127.0.0.1/", False),
        ("127.0.0.1", "http://127.0.0.1/a\r\nb", False),
        ("127.0.0.1", "http://127.0.0.1:99999/", False),
    ],
)
def test_the_allow_list(setting, url, allowed):
    """It only works out addresses, and connects to none."""
    try:
        addresses = AllowList(setting).addresses(Destination.of(url))
    except Forbidden:
        addresses = []
    assert bool(addresses) == allowed


@pytest.mark.parametrize("setting", ["*", "http://localhost/", "127.0.0.0/99", "localhost:http"])
def test_a_mistyped_allow_list_stops_the_start(setting):
    with pytest.raises(SetupError, match="SIFPROOF_WEBHOOK_ALLOW"):
        AllowList(setting)
