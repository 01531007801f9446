"""line.py DEVICE DEVICE SECONDS: passes every Ethernet frame from each device to the other, late by that time.

Not every kernel has netem.
"""
import collections
import select
import socket
import sys
import time

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
SOL_PACKET = 263
PACKET_VNET_HDR = 15
PACKET_IGNORE_OUTGOING = 23


def attach(device):
    port = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    # A veth leaves checksums unfinished, and this header passes that on.
    port.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
    port.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
    try:
        port.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 4 << 20)
    except PermissionError:
        port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    port.bind((device, ETH_P_ALL))
    return port


near, far, seconds = attach(sys.argv[1]), attach(sys.argv[2]), float(sys.argv[3])
queue = collections.deque()
print("ready", flush=True)
while True:
    wait = max(0, queue[0][0] - time.monotonic()) if queue else None
    for port in select.select([near, far], [], [], wait)[0]:
        queue.append((time.monotonic() + seconds, far if port is near else near, port.recv(1 << 17)))
    while queue and queue[0][0] <= time.monotonic():
        _, port, frame = queue.popleft()
        port.send(frame)
