"""The application in this process. With no worker, whatever is queued stays queued."""

import html
import io
import re
from html.parser import HTMLParser

from sifproof_service.app import create_app
from sifproof_store import tokens
from sifproof_store.infrastructure.settings import Settings
from sifproof_store.register import changes
from sifproof_store.register.entries import Attribution, Change
from sifproof_store.store import Store


def words(response):
    return " ".join(html.unescape(re.sub("<[^>]+>", "", response.text)).split())


def hidden_fields(response):
    found = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', response.text)
    return {name: html.unescape(value) for name, value in reversed(found)}


def upload(data, name="table.csv"):
    return io.BytesIO(data), name


class Site:
    def __init__(self, folder, **settings):
        self.store = Store(Settings(data_dir=str(folder), **{"max_wait_seconds": 0, **settings}))
        self.store.database.migrate()
        self.app = create_app(self.store, loopback=True)
        self.client = self.app.test_client()
        self.get = self.client.get

    def post(self, path, form_at="/try", headers=None, **fields):
        """As a browser does, with the token of a page that it has opened."""
        token = hidden_fields(self.get(form_at))["form_token"]
        return self.client.post(path, data={**fields, "form_token": token}, headers=headers)

    def send(self, page, typed=None, **more):
        """Fill in the page's form, by the JSON pointers of its fields, and send it."""
        form, changed = Form(page), {f"f{pointer}": text for pointer, text in (typed or {}).items()}
        assert changed.keys() <= form.values.keys()
        return self.client.post(form.action, data=form.values | changed | more, follow_redirects=True)

    def register(self, devices=None, sifs=None):
        requested = [
            [changes.RequestedChange(Change(name, document)) for name, document in (given or {}).items()]
            for given in (devices, sifs)
        ]
        changes.make(self.store, Attribution("test"), changes.ChangeSet(*requested))

    def token(self, scope):
        with self.store.write() as transaction:
            return tokens.create(transaction, f"{scope}-token", scope)

    def sign_in(self, token, **options):
        return self.post("/sign-in", "/sign-in", token=token, **options)


class Form(HTMLParser):
    """A page's last posting form, with the values that a browser would send."""

    def __init__(self, response):
        super().__init__()
        self.values, self.inside = {}, None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form" and given.get("method") == "post":
            self.action, self.values = given["action"], {}
        elif tag == "input" and (given.get("type") not in ("checkbox", "file") or "checked" in given):
            self.values[given["name"]] = re.sub("[\r\n]", "", given.get("value", ""))
        elif tag in ("select", "textarea"):
            self.inside = tag, given["name"]
        elif tag == "option" and self.inside and ("selected" in given or self.inside[1] not in self.values):
            self.values[self.inside[1]] = given.get("value")

    def handle_data(self, data):
        if self.inside and self.inside[0] == "textarea":
            self.values[self.inside[1]] = data.removeprefix("\n").replace("\n", "\r\n")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.inside = None
