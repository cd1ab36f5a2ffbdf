"""An NCP that owes nothing to the library."""

import re
import socket
import struct
import subprocess
import threading

from made import RRP, all_, cls, ncp, rts, str_
from tool import USES_LINUX, ToolTest, free_port

LAYOUTS = {0: "", 1: "IIB", 2: "IIB", 3: "II", 4: "BHI", 9: "B", 10: "B", 12: "", 13: ""}
RECORDED = 220
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}


class Peer(threading.Thread):
    """An echo server or client, with other numbers, another order, small allocations and small messages."""

    def __init__(self, host, change=lambda data: data, says=None, far=3):
        super().__init__(daemon=True)
        self.host, self.change, self.says, self.far = host, change, says, far
        self.faults, self.heard, self.is_over = [], b"", False
        self.has_heard_some, self.has_heard_all = threading.Event(), threading.Event()
        self.start_afresh()
        host.socket.settimeout(0.1)

    def start_afresh(self):
        self.queues, self.allowed, self.send_link, self.left, self.requests = {}, {}, None, [0, 0], {}
        self.ours, self.theirs, self.closed = 600, None, set()

    def put(self, link, text):
        message = bytes([0, self.far, link, 0]) + text
        self.host.send((message + b"\xa5" * (2 + len(message) % 2)).hex())

    def command(self, *commands):
        self.put(0, ncp(b"\0" + b"".join(commands)))

    def call(self):
        self.command(rts(5000, 7, 20), all_(20, 1, 32))

    def run(self):
        while not self.is_over:
            try:
                message = bytes.fromhex(self.host.receive())
            except (socket.timeout, ConnectionRefusedError):
                continue
            if message[0] == 10:
                self.host.aim_at(self.host.peer_port)
                self.host.send("04000000")
                if self.says:
                    self.call()
            elif message[0] == 0:
                self.far, (byte_size, count) = message[1], struct.unpack(">BH", message[5:8])
                self.take(message[2], message[9:9 + byte_size * count // 8])
                self.flush()

    def take(self, link, data):
        while link == 0 and data:
            layout = ">" + LAYOUTS[data[0]]
            self.obey(data[0], *struct.unpack_from(layout, data, 1))
            data = data[1 + struct.calcsize(layout):]
        if link == 20:
            self.theirs = int.from_bytes(data, "big")
            self.command(str_(5003, self.theirs, 8), rts(5002, self.theirs + 1, 33))
        elif link == 33:
            self.left = [self.left[0] - 1, self.left[1] - len(data) * 8]
            self.faults += ["beyond the allocation"] * (min(self.left) < 0)
            self.heard += data
            self.has_heard_some.set()
            if not self.says:
                self.queues[self.send_link] = self.queues.get(self.send_link, b"") + self.change(data)
            elif len(self.heard) == RECORDED:
                self.close(5003, self.theirs)
                self.close(5002, self.theirs + 1)
                self.has_heard_all.set()
                return
            self.grant()
        elif link:
            self.faults.append(f"data on link {link}")

    def grant(self):
        self.command(all_(33, 1 - self.left[0], 56 - self.left[1]))
        self.left = [1, 56]

    def close(self, mine, yours):
        if (mine, yours) not in self.closed:
            self.closed.add((mine, yours))
            self.command(cls(mine, yours))

    def obey(self, op, *fields):
        if op == 12:
            self.start_afresh()
            self.command(RRP)
        elif op == 9:
            self.command(bytes([10, *fields]))
        elif op == 3:
            self.close(*fields[::-1])
        elif op == 4:
            before = self.allowed.get(fields[0], (0, 0))
            self.allowed[fields[0]] = (before[0] + fields[1], before[1] + fields[2])
        elif op == 1 and fields[1] == 7:
            self.theirs, self.contact = fields[0], fields[2]
            self.queues[self.contact] = self.ours.to_bytes(4, "big")
            self.command(str_(7, self.theirs, 32))
        elif op in (1, 2) and 7 not in fields[:2]:
            self.requests[op] = fields
            if len(self.requests) == 2:
                self.open()

    def open(self):
        """Unlike the recorded server, it asks for nothing until it has both of the user's requests."""
        self.send_link = self.requests[1][2]
        if self.says:
            expected = ((self.theirs, 5003), (self.theirs + 1, 5002))
            self.queues[self.send_link] = self.says
        else:
            expected = ((self.theirs + 2, self.ours + 1), (self.theirs + 3, self.ours))
            self.command(rts(self.ours, self.theirs + 3, 33), str_(self.ours + 1, self.theirs + 2, 8))
        self.faults += ["wrong sockets"] * ((self.requests[1][:2], self.requests[2][:2]) != expected)
        self.grant()

    def flush(self):
        for link in self.queues:
            while self.queues[link] and min(allowed := self.allowed.get(link, (0, 0))) > 0:
                size = 4 if link != self.send_link else min(13, allowed[1] // 8)
                data, self.queues[link] = self.queues[link][:size], self.queues[link][size:]
                self.allowed[link] = (allowed[0] - 1, allowed[1] - len(data) * 8)
                self.put(link, ncp(data, 8 if link == self.send_link else 32))


class PeerTest(ToolTest):
    def peer(self, host, **options):
        peer = Peer(host, **options)
        peer.start()
        self.addCleanup(peer.join)
        self.addCleanup(setattr, peer, "is_over", True)
        self.addCleanup(lambda: self.assertEqual(peer.faults, []))
        return peer

    def network(self, *arguments, **ports):
        """Starts serve with a port for each h2="" or h3=",pad". Returns each one's --attach for its host."""
        # Where a peer's queue cannot be watched, NCP's one message a link is flow control enough.
        ports = {name: options + ("" if USES_LINUX or "tcp" in options else ",rate=0") for name, options in ports.items()}
        own = {name[1:]: free_port() for name in ports}
        self.server = self.start("serve", *arguments,
                                 *(f"--attach={name}=0::{port}{ports['h' + name]}" for name, port in own.items()))
        self.server.stderr.readline()
        imp_ports = [re.search(rb"port (\d+)", self.server.stderr.readline())[1].decode() for _ in own]
        return [f"--attach={0 if 'tcp' in options else port}::{imp_port}{options}"
                for port, imp_port, options in zip(own.values(), imp_ports, ports.values())]

    def listen(self, *arguments, address=3, **options):
        """Returns once serve has seen the host."""
        listener = self.start("listen", *arguments, **options)
        self.await_line(self.server, b"%03o is up" % address)
        return listener

    def foreign_port(self):
        """Starts serve. Returns the link of host 3, and the --attach for host 2."""
        host, port = self.host(), free_port()
        self.server = self.serve({"3": host}, f"--attach=2=0::{port}")
        attach = f"--attach={port}::" + re.search(rb"port (\d+)", self.server.stderr.readline())[1].decode()
        host.come_up(3)
        return host, attach

    def talking(self, *arguments):
        far, near = self.network(h3="", h2="")
        listener = self.listen(99, far, **PIPES)
        caller = self.start("connect", 3, 99, near, *arguments, **PIPES)
        caller.stdin.write(b"LO")
        caller.stdin.flush()
        self.assertEqual(listener.stdout.read(2), b"LO")
        return far, listener, caller

    def await_line(self, process, words):
        for line in process.stderr:
            if words in line:
                return line.decode()
        self.fail(f"it never said {words}")
