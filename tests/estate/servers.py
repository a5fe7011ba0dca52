"""The servers of an IT estate, each started here on loopback with files of its own."""

import os
import re
import shutil
import socket
import socketserver
import subprocess
import tempfile
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from select import select

import pytest
import sqlalchemy

from tests.deploy.files import MANUAL
from tests.harness.client import eventually


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or pytest.skip(f"needs Debian's {name}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


@contextmanager
def listening(port, *words, **options):
    def answers():
        assert process.poll() is None
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with subprocess.Popen(list(map(str, words)), **options) as process:
        try:
            eventually(answers, what=f"{words[0]} to listen")
            yield
        finally:
            process.terminate()


def certificate(folder, name):
    """Self-signed, for 127.0.0.1 alone. Its key lies beside it."""
    file = folder / f"{name}.pem"
    words = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -addext subjectAltName=IP:127.0.0.1"
    named = ["-subj", f"/CN={name}", "-out", file, "-keyout", file.with_suffix(".key")]
    subprocess.run([program("openssl"), *words.split(), *named], check=True, capture_output=True)
    return file


@contextmanager
def tls_redis(pem):
    """Gives its port. It has the manual's ACL with the password `p@ss/word`, and the user `operator` for the test."""
    port, acl = free_port(), re.search("ACL SETUSER (.*)", MANUAL)[1].replace("PASSWORD", "p@ss/word")
    settings = pem.with_name(f"{port}.conf")
    settings.write_text(
        f'port 0\nbind 127.0.0.1\ntls-port {port}\ndir {pem.parent}\nsave ""\ndbfilename {port}.rdb\n'
        f"tls-cert-file {pem}\ntls-key-file {pem.with_suffix('.key')}\ntls-ca-cert-file {pem}\ntls-auth-clients no\n"
        "tls-replication yes\nrepl-diskless-sync-delay 0\nmasteruser operator\nmasterauth secret\n"
        f"user default off\nuser operator on >secret ~* &* +@all\nuser {acl}\n"
    )
    with listening(port, program("redis-server"), settings):
        yield port


class Endpoint(socketserver.ThreadingTCPServer):
    """A managed service's address. New connections go to the port `target`, and old ones stay where they are."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), None)
        self.target, self.port = target, self.server_address[1]
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()

    def finish_request(self, client, _):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.target)) as server:
            other = {client: server, server: client}
            while data := (ready := select(list(other), [], [])[0][0]).recv(1 << 16):
                other[ready].sendall(data)

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


@contextmanager
def pgbouncer(database_url):
    """Gives the database's URL through it, in transaction mode, with fewer sessions than there are clients."""
    url, port = sqlalchemy.make_url(database_url), free_port()
    server = {"host": url.host, "port": url.port, "user": url.username, "password": url.password}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n{url.database} = {' '.join(f'{key}={value}' for key, value in server.items() if value)}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n"
        )
        user = "nobody" if os.getuid() == 0 else None  # it refuses to run as root
        with listening(port, program("pgbouncer"), "-q", settings, user=user):
            yield url.set(host="127.0.0.1", port=port).render_as_string(hide_password=False)


@contextmanager
def nginx(service_url, location):
    """Gives its URL. Its server block is the manual's."""
    port, lines = free_port(), "\n".join(re.findall(r"```nginx\n(.*?)```", MANUAL, re.S))
    lines = lines.replace("http://127.0.0.1:8000", service_url).replace("location / {", f"location {location} {{")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        scratch = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        Path(folder, "nginx.conf").write_text(
            f"daemon off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port};\n{lines} }} }}"
        )
        with listening(port, program("nginx"), "-e", "stderr", "-c", f"{folder}/nginx.conf"):
            yield f"http://127.0.0.1:{port}"
