import socket

from sifproof_service.runtime.claims import claim_port


def test_a_connection_made_before_the_web_server_starts_sends_without_delay():
    with claim_port("127.0.0.1", 0) as listening, socket.create_connection(listening.getsockname()):
        accepted, _ = listening.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
