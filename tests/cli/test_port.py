import socket

from sifproof_service.runtime.locks import bind_port


def test_a_connection_made_before_the_web_server_starts_sends_without_delay():
    with bind_port("127.0.0.1", 0) as listening, socket.create_connection(listening.getsockname()):
        accepted, _ = listening.accept()
        with accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
