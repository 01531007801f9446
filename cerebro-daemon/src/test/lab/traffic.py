"""Plain traffic between the lab's hosts. Each role prints "ready" first.

traffic.py sink [FILE]             takes TCP streams, and answers each with a byte; with FILE, hashes and saves it first
traffic.py flood ADDRESS SECONDS   sends to a sink by CUBIC for that long, and prints the rate in Mbit/s
traffic.py copy ADDRESS FILE       sends the file to a sink
traffic.py shout                   broadcasts as many full frames as each line of its input says
"""
import contextlib
import hashlib
import os
import socket
import sys
import time

PORT = 9000


def save(client: socket.socket, file: str) -> None:
    digest = hashlib.sha256()
    with open(file, "wb") as out:
        while part := client.recv(1 << 20):
            digest.update(part)
            out.write(part)
        out.flush()
        os.fsync(out.fileno())


def sink(file: str = "") -> None:
    server = socket.create_server(("", PORT))
    print("ready", flush=True)
    while True:
        with server.accept()[0] as client, contextlib.suppress(ConnectionError):
            if file:
                save(client, file)
            while client.recv(1 << 16):
                pass
            client.send(b".")


def await_answer(connection: socket.socket) -> None:
    connection.shutdown(socket.SHUT_WR)
    if not connection.recv(1):
        sys.exit("the sink did not take it all")


def flood(address: str, seconds: str) -> None:
    print("ready", flush=True)
    start, sent = time.monotonic(), 0
    with socket.socket() as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_CONGESTION, b"cubic")
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, 1 << 16)
        connection.connect((address, PORT))
        while time.monotonic() - start < float(seconds):
            sent += connection.send(bytes(1 << 15))
        await_answer(connection)
    print(sent * 8 / (time.monotonic() - start) / 1e6)


def copy(address: str, file: str) -> None:
    print("ready", flush=True)
    with socket.create_connection((address, PORT)) as connection, open(file, "rb") as source:
        connection.sendfile(source)
        await_answer(connection)


def shout() -> None:
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"mesh0")
    print("ready", flush=True)
    for line in sys.stdin:
        for _ in range(int(line)):
            udp.sendto(bytes(1200), ("255.255.255.255", PORT))


{"sink": sink, "flood": flood, "copy": copy, "shout": shout}[sys.argv[1]](*sys.argv[2:])
