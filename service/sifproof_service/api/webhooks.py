"""Webhooks and their delivery logs."""

from flask import Response, url_for

from sifproof.errors import refusal
from sifproof_service.api.messages import answer, json_body, paging
from sifproof_service.web.context import store
from sifproof_store.webhooks import deliveries, subscriptions
from sifproof_store.webhooks.destinations import AllowList, Destination, Forbidden


def create_webhook() -> Response:
    body = json_body("WebhookRequest")
    try:
        AllowList(store().settings.webhook_allow).check(Destination.of(body["url"]))
    except Forbidden as error:
        raise refusal("/url", str(error)) from None
    with store().write() as transaction:
        webhook, secret = subscriptions.create(transaction, body["url"], body.get("types", []))
    return answer({**vars(webhook), "secret": secret}, 201, headers={"Location": url_for("get_webhook", id=webhook.id)})


def list_webhooks() -> Response:
    return answer(store().query(subscriptions.listed, paging()))


def get_webhook(webhook_id: str) -> Response:
    return answer(store().query(subscriptions.get, webhook_id))


def delete_webhook(webhook_id: str) -> Response:
    with store().write() as transaction:
        subscriptions.remove(transaction, webhook_id)
    return Response(status=204)


def list_deliveries(webhook_id: str) -> Response:
    return answer(store().query(deliveries.log_of, webhook_id, paging()))


def redeliver(webhook_id: str, delivery_id: int) -> Response:
    with store().write() as transaction:
        delivery = deliveries.redeliver(transaction, webhook_id, delivery_id)
    return answer(delivery, 202)
