"""hold_broadcasts.py SECONDS PORT...: carries IPv4 UDP broadcasts between a bridge's ports, once in each period.

The bridge must drop those frames itself.
"""
import select
import socket
import sys
import time

ETH_P_ALL, SOL_PACKET, PACKET_IGNORE_OUTGOING = 3, 263, 23
MAX_HELD_FRAMES = 10_000


def open_port(name: str) -> socket.socket:
    port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    port.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
    port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    port.bind((name, ETH_P_ALL))
    return port


def collect(ports: list[socket.socket], until: float) -> list[tuple[socket.socket, bytes]]:
    held: list[tuple[socket.socket, bytes]] = []
    while (left := until - time.monotonic()) > 0:
        for port in select.select(ports, [], [], left)[0]:
            frame = port.recv(2048)
            is_udp = frame[12:14] == b"\x08\0" and frame[23] == socket.IPPROTO_UDP
            if is_udp and frame[0] & 1 and len(held) < MAX_HELD_FRAMES:
                # A veth leaves the checksum unfinished, and zero stands for none.
                held.append((port, frame[:40] + b"\0\0" + frame[42:]))
    return held


def carry(period: float, ports: list[socket.socket]) -> None:
    print("ready", flush=True)
    while True:
        for source, frame in collect(ports, (time.monotonic() // period + 1) * period):
            for port in ports:
                if port is not source:
                    port.send(frame)


carry(float(sys.argv[1]), [open_port(name) for name in sys.argv[2:]])
