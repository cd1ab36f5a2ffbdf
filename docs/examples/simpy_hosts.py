"""An 18-bit host has its words echoed by a 36-bit one. Both are SimPy processes, and libimp is the network.

Usage: simpy_hosts.py [LIBRARY]. The default is libimp_link.so, of a build with -DBUILD_SHARED_LIBS=ON.
"""

import ctypes
import sys
from collections.abc import Generator
from ctypes import byref, c_int, c_int64, c_size_t, c_uint, c_uint8, c_uint16, c_uint64

import simpy  # type: ignore  # SimPy 3 has no annotations.

Process = Generator[simpy.Event, None, None]
WOULD_BLOCK, NEVER, ECHO_SOCKET = 14, 2**63 - 1, 7

library = ctypes.CDLL(sys.argv[1] if len(sys.argv) > 1 else "libimp_link.so")
library.imp_last_cause.restype = ctypes.c_char_p


class Line(ctypes.Structure):
    _fields_ = [("one", c_uint16), ("other", c_uint16), ("bits_per_second", c_uint64), ("delay", c_int64)]


class PortOptions(ctypes.Structure):
    _fields_ = [("imp", c_uint16), ("host", c_uint8), ("word_bits", c_uint), ("bits_per_second", c_uint64),
                ("long_leader", c_int), ("leader_padding", c_uint)]


def call(name: str, *arguments: object) -> bool:
    """Calls imp_NAME. Returns False if it must be tried again later, and raises OSError if it fails.

    Pass handles, times and sizes as ctypes values, because ctypes gives a plain int only 32 bits.
    """
    code = library[f"imp_{name}"](*arguments)
    if code not in (0, WOULD_BLOCK):
        raise OSError(code, library.imp_last_cause().decode())
    return bool(code == 0)


class Network:
    """A libimp network whose time follows SimPy's. One unit of SimPy's time is a nanosecond."""

    def __init__(self, env: simpy.Environment, *lines: Line) -> None:
        self.env, self.handle = env, c_uint64()
        call("network_new", (Line * len(lines))(*lines), c_size_t(len(lines)), byref(self.handle))
        self.changed, self.used = env.event(), env.event()
        env.process(self.run())

    def run(self) -> Process:
        """Advances the network at each of its events, and then wakes the hosts that wait for one."""
        due = c_int64()
        while call("network_next_event", self.handle, byref(due)):
            self.used = self.env.event()
            yield self.used if due.value == NEVER else self.used | self.env.timeout(due.value - self.env.now)
            call("network_advance", self.handle, c_int64(int(self.env.now)))
            changed, self.changed = self.changed, self.env.event()
            changed.succeed()

    def do(self, name: str, *arguments: object) -> Process:
        """Tries the call at each of the network's events, until it works."""
        call("network_advance", self.handle, c_int64(int(self.env.now)))
        while not call(name, *arguments):
            yield self.changed
        if not self.used.triggered:
            self.used.succeed()  # The next event may be sooner now.

    def add_host(self, imp: int, word_bits: int) -> c_uint64:
        port = c_uint64()
        call("port_new_ncp", self.handle, byref(PortOptions(imp, 0, word_bits, 100_000)), byref(port))
        return port

    def read(self, session: c_uint64) -> Generator[simpy.Event, None, list[int]]:
        """Waits for some words, and returns them. The list is empty at the end of the stream."""
        room, count = (c_uint64 * 256)(), c_size_t()
        yield from self.do("session_read_words", session, room, c_size_t(len(room)), byref(count))
        return list(room[:count.value])

    def write(self, session: c_uint64, words: list[int]) -> Process:
        taken = c_size_t()
        while words:
            array = (c_uint64 * len(words))(*words)
            yield from self.do("session_write_words", session, array, c_size_t(len(words)), byref(taken))
            words = words[taken.value:]


def echo(network: Network, port: c_uint64) -> Process:
    session = c_uint64()
    yield from network.do("session_listen", port, ECHO_SOCKET, 0)
    yield from network.do("session_accept", port, ECHO_SOCKET, byref(session))
    while words := (yield from network.read(session)):
        yield network.env.timeout(2_000_000)  # The host's own work takes 2 ms.
        yield from network.write(session, words)
    yield from network.do("session_close", session)


def caller(network: Network, port: c_uint64) -> Process:
    session, sent = c_uint64(), [number * 0o654321 % 2**18 for number in range(2000)]
    got: list[int] = []
    yield from network.do("session_connect", port, 3, 0, ECHO_SOCKET, 18, byref(session))
    yield from network.write(session, sent)
    yield from network.do("session_shut_output", session)
    while words := (yield from network.read(session)):
        got += words
    if got != sent:
        sys.exit("the echo is wrong")
    print(f"{len(got)} half-words came back from the 36-bit host in {network.env.now // 1_000_000} ms")


def main() -> None:
    env = simpy.Environment()
    network = Network(env, Line(1, 2, 50_000, 1_000_000), Line(2, 3, 50_000, 5_000_000))
    env.process(echo(network, network.add_host(3, 36)))
    env.run(env.process(caller(network, network.add_host(1, 18))))
    call("network_free", network.handle)


if __name__ == "__main__":
    main()
