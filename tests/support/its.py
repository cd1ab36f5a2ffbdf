"""A server of many sessions with the habits of ITS, and such faults as a test asks for."""

import re
import socket
import struct
import threading
import time

from made import RRP, all_, cls, ncp, rts, str_
from peer import LAYOUTS, PeerTest

ITS_LAYOUTS = {**LAYOUTS, 7: "B", 8: "B", 11: "11s", 17: "B", 18: "B"}


class Job:
    """One caller's two connections. It is logged in until a CLS comes."""

    def __init__(self, number, user):
        self.number, self.user, self.socket = number, user, 600 + 8 * number
        self.link, self.messages, self.bits, self.awaits_rfnm = None, 0, 0, False
        self.own_link = None
        self.output, self.heard, self.is_logged_in, self.closes = b"", b"", True, False


class Its(threading.Thread):
    """`speak(job)` is called when a job starts and whenever it has sent all. It may add to job.output, and set
    job.closes. An ALL goes to the first job with its link. NXR and NXS are ignored, and an RST ends no job."""

    def __init__(self, host, speak, *faults):
        super().__init__(daemon=True)
        self.host, self.speak, self.faults = host, speak, faults
        self.jobs, self.contacts, self.commands, self.longest = [], {}, [], 0
        self.is_over = False
        host.socket.settimeout(0.05)

    def put(self, link, text):
        message = bytes([0, 2, link, 0]) + text
        self.longest = max(self.longest, (len(text) + 1) // 2)
        self.host.send((message + bytes(len(message) % 2)).hex())

    def command(self, *commands):
        self.put(0, ncp(b"".join(commands)))

    def run(self):
        while not self.is_over:
            try:
                self.take(bytes.fromhex(self.host.receive()))
            except (socket.timeout, ConnectionRefusedError):
                pass
            for job in self.jobs:
                self.send(job)

    def take(self, message):
        if message[0] in (5, 7):
            for job in self.jobs:
                job.awaits_rfnm &= job.link != message[2]
        elif message[0] == 0:
            data = message[9:9 + struct.unpack(">H", message[6:8])[0]]
            if message[2] == 0:
                self.obey(data[0], *struct.unpack(">" + ITS_LAYOUTS[data[0]], data[1:]))
            else:
                job = next(job for job in reversed(self.jobs) if job.own_link == message[2])
                job.heard += data
                self.command(all_(message[2], 1, 8 * len(data)))

    def obey(self, op, *fields):
        self.commands.append((op, *fields))
        if op == 12:
            self.command(RRP)
        elif op == 1 and fields[1] < 600 and "has no server" not in self.faults:
            self.contacts[fields[2]] = fields[:2]
            self.command(str_(fields[1], fields[0], 32))
        elif op == 1 and fields[1] >= 600:
            self.open(self.jobs[(fields[1] - 600) // 8], fields[2])
        elif op == 4 and fields[0] in self.contacts:
            user, _ = self.contacts.pop(fields[0])
            self.jobs.append(Job(len(self.jobs), user))
            self.put(fields[0], ncp(self.jobs[-1].socket.to_bytes(4, "big"), 32))
        elif op == 4:
            for job in [job for job in self.jobs if job.is_logged_in and job.link == fields[0]][:1]:
                job.messages, job.bits = job.messages + fields[1], job.bits + fields[2]
        elif op == 3 and fields[1] < 600:
            self.command(cls(fields[1], fields[0]))
        elif op == 3 and "never answers a CLS" not in self.faults:
            self.log_out(self.jobs[(fields[1] - 600) // 8])

    def open(self, job, link):
        if "sends before its STR" in self.faults:
            self.put(link, ncp(b"early"))
        job.link = link
        job.own_link = min(set(range(2, 72)) - {other.own_link for other in self.jobs if other.is_logged_in})
        self.command(str_(job.socket + 1, job.user + 2, 8), rts(job.socket, job.user + 3, job.own_link))
        if "never allocates" not in self.faults:
            self.command(all_(job.own_link, 4, 8000))

    def log_out(self, job):
        if job.is_logged_in:
            job.is_logged_in = False
            self.command(cls(job.socket + 1, job.user + 2), cls(job.socket, job.user + 3))
            if "sends after its CLS" in self.faults:
                self.put(job.link, ncp(b"late"))

    def send(self, job):
        if not job.is_logged_in or job.link is None or job.awaits_rfnm:
            return
        if not job.output and not job.closes:
            self.speak(job)
        count = min(len(job.output), 1000, job.bits // 8) if job.messages else 0
        if count:
            self.put(job.link, ncp(job.output[:count]))
            job.output, job.messages, job.bits = job.output[count:], job.messages - 1, job.bits - 8 * count
            job.awaits_rfnm = True
        elif job.closes and not job.output:
            self.log_out(job)


def says_once(text, closes=True):
    def speak(job):
        if not hasattr(job, "has_spoken"):
            job.output, job.closes, job.has_spoken = text, closes, True
    return speak


class ItsTest(PeerTest):
    def its(self, speak, *faults, model=Its):
        """Returns the model, as host 3, and host 2's --attach."""
        host, attach = self.foreign_port()
        its = model(host, speak, *faults)
        its.start()
        self.addCleanup(its.join)
        self.addCleanup(setattr, its, "is_over", True)
        return its, attach

    def bridge(self, attach, *arguments):
        """Returns a function that calls it."""
        self.caller = self.start("connect", 3, 23, "--tcp-port", 0, attach, *arguments)
        port = int(re.search(r"127\.0\.0\.1 port (\d+)", self.await_line(self.caller, b"ready"))[1])
        return lambda: socket.create_connection(("127.0.0.1", port), timeout=90)

    def eventually(self, condition):
        for _ in range(400):
            if condition():
                return
            time.sleep(0.05)
        self.fail("it never happened")
