"""Only a message that is signed with the connection file's key is acted on."""

import json
import os
import socket

import pytest
import zmq
from driver import PATIENCE, Kernel
from jupyter_client.session import Session

CELL = {"code": "x = 2", "silent": False, "store_history": True, "user_expressions": {}}


def signed(session, parts):
    return [b"<IDS|MSG>", session.sign(parts), *parts]


def bad_messages(session, kind, content):
    delimiter, signature, *parts = session.serialize(session.msg(kind, content))
    wrong = [b"", b"not hex", b"abc", b"0" * 64, signature[:32], signature + b"00", Session(key=b"other").sign(parts)]
    yield from ([delimiter, other, *parts] for other in wrong)
    yield signed(Session(key=session.key, signature_scheme="hmac-sha512"), parts)
    yield [delimiter, signature, *parts[:3], json.dumps({**content, "added": 1}).encode()]
    yield from ([delimiter, signature, *parts][:count] for count in range(1, 6))
    yield [signature, *parts]
    yield [b""]
    yield from (signed(session, [header, *parts[1:]]) for header in [b"", b"{}", b"\xff", b"[" * 100_000])


@pytest.mark.parametrize(
    ("port", "kind", "content"),
    [("shell_port", "execute_request", CELL), ("control_port", "shutdown_request", {"restart": False})],
)
def test_a_bad_message_gets_no_answer_and_does_nothing(kernel, port, kind, content):
    kernel.run("let x = 1")
    session = kernel.client.session
    with zmq.Context.instance().socket(zmq.DEALER) as sender:
        sender.connect(f"tcp://127.0.0.1:{getattr(kernel.manager, port)}")
        for frames in bad_messages(session, kind, content):
            sender.send_multipart(frames)
        # Messages are read in order, so the first reply shows that all before it were passed over.
        session.send(sender, "kernel_info_request", {})
        assert sender.poll(PATIENCE * 1000)
        assert session.recv(sender)[1]["msg_type"] == "kernel_info_reply"
    assert kernel.run("x").result == "1"


def test_signed_content_that_cannot_be_read_is_refused(kernel):
    for content in [{**CELL, "code": 5}, {}]:
        reply = kernel.reply(kernel.send("execute_request", content))
        assert reply["status"] == "error" and "cannot read this execute_request" in reply["evalue"]
    assert kernel.run("1").result == "1"


def test_a_client_of_another_protocol_does_no_harm(kernel):
    for port in kernel.manager.ports:
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as stranger:
            stranger.sendall(b"GET / HTTP/1.1\r\n\r\n" * 10)
            stranger.recv(1)
    assert kernel.run("1").result == "1"


@pytest.mark.skipif(os.name != "posix", reason="only Unix has the limit")
def test_a_frame_of_an_impossible_length_ends_only_its_connection(kernel):
    kernel.run("let x = 1")
    greeting = (b"\xff" + bytes(8) + b"\x7f\x03\x00NULL").ljust(64, b"\0")
    for port in kernel.manager.ports:
        for length in [2**60, 2**64 - 1]:
            with socket.create_connection(("127.0.0.1", port), PATIENCE) as sender:
                sender.sendall(greeting + b"\x02" + length.to_bytes(8, "big"))
                while sender.recv(1024):
                    pass
    assert kernel.run(f'x + "{"a" * 100_000}".len()').result == "100001"


@pytest.mark.skipif(not os.path.exists("/proc/net/tcp"), reason="it reads Linux's table of sockets")
def test_it_listens_only_at_the_address_given(kernel):
    with open("/proc/net/tcp") as table:
        listening = [row[1].split(":") for row in map(str.split, table) if row[3] == "0A"]
    addresses = [address for address, port in listening if int(port, 16) in kernel.manager.ports]
    assert addresses == ["0100007F"] * 5


@pytest.mark.skipif(os.name != "posix", reason="it needs Unix sockets")
def test_the_transport_may_be_files():
    with Kernel(transport="ipc", ip="kernel") as kernel:
        assert kernel.run("6 * 7").result == "42"
