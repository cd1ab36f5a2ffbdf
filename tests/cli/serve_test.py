"""serve, with hosts on loopback ports that the system picks."""

import os
import random
import re
import resource
import signal
import socket
import time
from pathlib import Path

from tool import CAPTURES, Host, ToolTest, json_lines, messages_of, packets_of

NOPS = ["04000000"] * 3
ECO = "0008000200092a00"
ERP = "00080002000a2a00"


def is_start_up(message):
    return (message[6:8] if message[1] == "f" else message[:2]) in ("04", "0a")


def answer(host):
    """The next message that is no NOP and no reset."""
    while is_start_up(message := host.receive()):
        pass
    return message


class Serve(ToolTest):
    def two_hosts(self, *arguments, names=("2", "3"), **options):
        two, three = self.host(), self.host()
        server = self.serve(dict(zip(names, (two, three))), *arguments, **options)
        two.come_up(2)
        three.come_up(3)
        return server, two, three

    def test_the_recorded_answers_of_the_1973_imp(self):
        hosts = {22002: self.host(), 22004: self.host(), 22012: self.host(), 22014: self.host()}
        self.serve(dict(zip(("2,short", "3,short", "1/2,short", "1/3,long"), hosts.values())))
        steps, partial = [(None, None, {})], {}
        for _, source, destination, payload in packets_of(CAPTURES / "imp-answers.pcap"):
            if source in hosts:
                steps.append((source, payload[12:].hex(), {}))
                continue
            partial[destination] = partial.get(destination, "") + payload[12:].hex()
            if payload[11] & 1 and partial[destination]:
                steps[-1][2].setdefault(destination, []).append(partial.pop(destination))

        for source, message, answers in steps:
            # Where the emulator is at fault, the real IMP's answer is expected.
            if source is None:
                answers[22014][:3] = ["0f0000040701000300000000"] * 3  # With the host's address.
            elif message == "0003":
                answers = {22002: ["01000001"]}
            elif answers == {22002: ["09030901"]} and len(message) * 4 <= 32 + 504 * 16:
                answers = {22004: ["0002" + message[4:]], 22002: ["05030900"]}
            elif message.startswith("00430900"):
                answers[22014] = [answers[22014][0].replace("03f0", f"{len(message) * 4 - 32:04x}", 1)]
            if source is not None:
                hosts[source].send(message)
            if source is not None and hosts[source].sequence == 1:  # It may have missed the first start-up.
                self.assertTrue(all(is_start_up(hosts[source].receive()) for _ in NOPS))
            if source is not None and not answers:
                time.sleep(0.02)  # Nothing answers this, and another host's next step may need it.
            for port, expected in answers.items():
                self.assertEqual([hosts[port].receive() for _ in expected], expected, message)
        for host in hosts.values():
            host.socket.settimeout(0.05)
            self.assertRaises(socket.timeout, host.receive)

    def test_the_recorded_answers_to_hosts_that_go_down(self):
        """On purpose, ours differ in the start-up, which has no reset and comes when the host's line rises, not drops;
        and in the reports, which are sent only on request."""
        hosts = {31302: self.host(), 31304: self.host(), 31306: self.host(), 31310: self.host()}
        self.serve(dict(zip(("006", "0106", "0206", "005"), hosts.values())))
        packets = [one for one in packets_of(CAPTURES / "ncc.pcap") if one[1] in hosts or one[2] in hosts]
        expected = {port: [] for port in hosts}
        for source, message in messages_of(packets):
            if source not in hosts and not is_start_up(message.hex()) and message[0] != 0x40:
                expected[source + 1].append(message.hex())
        self.assertEqual(sum(map(len, expected.values())), 44)
        for _, source, _, payload in packets:
            if source in hosts:
                hosts[source].send(payload[12:].hex(), flags=payload[11])
                time.sleep(0.03)  # Nothing answers a NOP, and another host's next step may need it.
        for port, host in hosts.items():
            self.assertEqual([answer(host) for _ in expected[port]], expected[port])
            host.socket.settimeout(0.05)
            self.assertRaises(socket.timeout, answer, host)

    def test_a_full_message_that_its_host_has_padded_passes_and_is_no_fault(self):
        server, two, three = self.two_hosts("--capture", "full.impcap")
        text = "000803ea00" + "41" * 1002 + "80"  # NCP's header, its 1,002 bytes, and the padding: 504 words.
        two.send("00032a00" + text)
        self.assertEqual(answer(three), "00022a00" + text)
        self.assertEqual(answer(two), "05032a00")
        self.assertNotIn("refused", self.stop(server))
        shown = [line for line in self.tool("dump", "full.impcap").out.splitlines() if "link 42:" in line]
        self.assertEqual([line.split("link 42: ")[1] for line in shown],
                         [f'NCP 1002 x 8 bits "{"A" * 40}"... [8 more bits: 80]'] * 2)
        self.assertIn("0 errors, 0 warnings", self.tool("check", "full.impcap").out)

    def test_a_host_that_answers_a_reset_with_a_flap_gets_one(self):
        """As obsolescence/arpanet's ncpdov does. On the H316 it gets one reset too."""
        host, got = self.host(), []
        self.serve({"2,short": host})
        while len(got) < 100 and "05020700" not in got:
            got.append(host.receive())
            if got[-1] == "0a000000":
                for message, flags in (("", 1), ("", 3), *((nop, 3) for nop in NOPS), ("00020700", 3)):
                    host.send(message, flags)
        self.assertEqual(got, NOPS + ["0a000000"] + NOPS + ["00020700", "05020700"])

    def test_a_healthy_start_has_each_hosts_own_format_and_no_finding(self):
        ncpd, its = self.host(), self.host()
        server = self.serve({"2": ncpd, "1/62": its}, "--capture", "start.impcap")
        for host, nop, greeting in ((ncpd, "04000000", NOPS),
                                    (its, "0f0000040000000000050000", ["0f0000040701003e00000000"] * 3)):
            for message in ("", nop, nop, nop):
                host.send(message)
            self.assertEqual([host.receive() for _ in greeting], greeting)
        ncpd.send("007e0000" + ECO)
        self.assertEqual((its.receive()[-16:], ncpd.receive()), (ECO, "057e0000"))
        its.send("0f0000000700000200000000" + "0" * 20 + ERP)
        self.assertEqual((ncpd.receive(), its.receive()), ("007e0000" + ERP, "0f0000050700000200000000"))
        self.assertNotIn("warning", self.stop(server))
        [verdict] = json_lines(self.tool("check", "--json", "start.impcap").out)
        self.assertEqual([verdict["summary"][kind] for kind in ("errors", "warnings", "notes")], [0, 0, 0])

    def test_a_restart_under_an_idle_host(self):
        two, its = self.host(), self.host()
        server = self.serve({"2": two, "1/62,long=5,up": its})
        two.come_up(2)
        self.assertEqual([its.receive() for _ in range(3)], ["0f0000040701003e00000000"] * 3)
        two.send("007e0000" + ECO)
        self.assertEqual((its.receive(), two.receive()), ("0f0000000700000200000040" + "0" * 20 + ECO, "057e0000"))
        self.assertNotIn("warning", self.stop(server))

    def test_a_restart_under_a_host_that_speaks_first(self):
        two, its = self.host(), self.host()
        server = self.serve({"2": two, "1/62": its})
        two.come_up(2)
        two.send("007e0000" + ECO)
        self.assertEqual(two.receive(), "077e0001")
        its.sequence = 700
        its.send("0f0000000700000200000000" + "0" * 20 + ECO)
        self.assertEqual((two.receive(), answer(its)), ("007e0000" + ECO, "0f0000050700000200000000"))
        said = self.stop(server)
        for words in ("(7/1): host 0176 is not up", ",up", "leader padding of 5, inferred"):
            self.assertIn(words, said)

    def test_a_host_that_counts_as_up_may_come_later_without_a_word(self):
        two, three = self.host(), self.host()
        self.serve({"2": two, "3,short,up": three})
        two.come_up(2)
        three.socket.close()
        two.send("00030700")
        self.assertEqual(two.receive(), "07030701")
        again = Host(three.port)
        self.addCleanup(again.socket.close)
        two.send("00030700beef")
        self.assertEqual((again.receive(), two.receive()), ("00020700beef", "05030700"))
        again.aim_at(three.peer_port)
        again.send()
        again.send(flags=1)
        time.sleep(0.1)
        two.send("00030700")
        self.assertEqual(two.receive(), "07030701")

    def test_up_serves_a_host_that_never_sets_the_ready_flag(self):
        two, three, four = self.host(), self.host(), self.host()
        server = self.serve({"2": two, "3,up": three, "4": four})
        two.come_up(2)
        four.send("00020700", flags=1)
        three.send("00020700beef", flags=1)
        self.assertEqual((two.receive(), answer(three)), ("00030700beef", "05020700"))
        two.send("00030700cafe")
        self.assertEqual((three.receive(), two.receive()), ("00020700cafe", "05030700"))
        self.assertEqual([line.split()[3] for line in self.stop(server).splitlines() if ",up" in line], ["004"])

    def test_a_remembered_host_is_served_after_a_restart_without_a_word(self):
        two, its, four = self.host(), self.host(), self.host()
        hosts, memory = {"2": two, "1/62": its, "4": four}, self.folder / "hosts"
        server = self.serve(hosts, "--remember", "hosts")
        two.come_up(2)
        four.come_up(4)
        four.send(flags=1)
        its.send("0f0000040000000000050000")
        for _ in range(400):
            if "leader_padding: 5" in (text := memory.read_text()) and text.count("up: true") == 2:
                break
            time.sleep(0.05)
        self.stop(server, signal.SIGKILL, -signal.SIGKILL)

        for flags in (True, False):
            for host in hosts.values():
                host.socket.close()
            two, its, four = (self.host(host.port) for host in hosts.values())
            hosts = dict(zip(hosts, (two, its, four)))
            server = self.serve(hosts, "--remember", "hosts") if flags else self.start("serve", "--remember", "hosts")
            self.assertEqual([its.receive() for _ in NOPS], ["0f0000040701003e00000000"] * 3)
            self.assertEqual([two.receive() for _ in NOPS], NOPS)
            two.aim_at(two.peer_port)
            two.send("007e0000" + ECO)
            self.assertEqual((its.receive(), answer(two)), ("0f0000000700000200000040" + "0" * 20 + ECO, "057e0000"))
            two.send("00040700")
            self.assertEqual(answer(two), "07040701")
            self.stop(server)
        self.assertEqual(os.listdir(self.folder), ["hosts"])

    def test_what_is_stated_outranks_what_is_remembered(self):
        hosts = {name: self.host() for name in ("2,short", "3,long=1", "4,long", "5,long")}
        ports = [host.port for host in hosts.values()][:3] + [9]  # Host 5 was another machine.
        by_hand = "".join(f'host {{ address: "{number}" long_leader: true leader_padding: 5 up: true '
                          f'udp {{ peer_port: {port} }} }}' for number, port in enumerate(ports, 2))
        (self.folder / "hosts").write_text(by_hand)
        server = self.start("serve", "--remember", "hosts",
                            *(f"--attach={name[0]}=0::{host.port}{name[1:]}" for name, host in hosts.items()))
        self.assertRegex(server.stderr.readline(), b"the earlier hosts is now .*hosts.1")
        self.stop(server)
        self.assertEqual((self.folder / "hosts.1").read_text(), by_hand)
        self.assertEqual([re.findall(r"long_leader.*|leader_padding.*|up:.*", entry)
                          for entry in (self.folder / "hosts").read_text().split("host {")[1:]],
                         [["long_leader: false", "up: true"], ["long_leader: true", "leader_padding: 1", "up: true"],
                          ["long_leader: true", "leader_padding: 5", "up: true"], ["long_leader: true"]])

    def test_remember_harms_no_other_file(self):
        (self.folder / "net").write_text('host { address: "2" udp { peer_port: 9 } }')
        (self.folder / "notes").write_text("Dear diary")
        for arguments, status, words in ((["net"], 2, "also the input"), (["notes"], 1, "notes:1:"), (["-"], 2, "plain file"),
                                         (["no/hosts"], 1, "cannot write"), (["new", "--capture", "new"], 2, "also the input")):
            self.assertIn(words, self.tool("serve", "net", "--remember", *arguments, status=status).err)
        self.assertEqual([(self.folder / name).read_text()[:4] for name in ("net", "notes")], ["host", "Dear"])

    def delayed_hosts(self, delay_us, lines=""):
        two, three = self.host(), self.host()
        (self.folder / "net").write_text(f"subnet {{ delay_us: {delay_us} }} {lines}" + "".join(
            f'host {{ address: "{number}" udp {{ peer_port: {host.port} }} }}' for number, host in ((2, two), (3, three))))
        server = self.start("serve", "net")
        for number, host in ((2, two), (3, three)):
            host.aim_at(host.socket.recvfrom(200)[1][1])
            host.come_up(number)
        return server, two, three

    def test_sigterm_finishes_what_was_taken(self):
        server, two, three = self.delayed_hosts(30_000)
        for number in range(12):
            two.send(f"000307{number:x}0beef")
        self.stop(server)
        self.assertEqual([three.receive() for _ in range(12)], [f"000207{number:x}0beef" for number in range(12)])
        self.assertEqual([two.receive() for _ in range(12)], [f"050307{number:x}0" for number in range(12)])

    def test_sigterm_answers_what_it_cannot_deliver(self):
        server, two, three = self.delayed_hosts(20_000_000)
        for number in range(9):
            two.send(f"000307{number:x}0beef")
        self.stop(server)
        self.assertCountEqual([two.receive() for _ in range(9)], [f"090307{number}3" for number in range(8)] + ["09030784"])
        three.socket.settimeout(0.05)
        self.assertRaises(socket.timeout, three.receive)

    def test_lines_leave_the_window_at_eight_and_need_no_allocation(self):
        server, two, _ = self.delayed_hosts(20_000_000, "line { from: 2 to: 3 }")
        for number in range(8):
            two.send(f"000307{number:x}0" + "beef" * 100)
        self.stop(server)
        # All had left: one that was still blocked would get subtype 4.
        self.assertCountEqual([two.receive() for _ in range(8)], [f"090307{number}3" for number in range(8)])

    def test_reports_come_from_every_imp(self):
        host = self.host()
        (self.folder / "net").write_text(f'imp {{ number: 17 }} reports {{ to: "5" interval_ms: 50 }}\n'
                                         f'host {{ address: "5" up: true udp {{ peer_port: {host.port} }} }}')
        server = self.start("serve", "net")
        reports = [answer(host) for _ in range(8)]
        self.assertEqual({one[:16] for one in reports},
                         {"40c5000000c38000", "40c5000000c20000", "40d1000000c30000", "40d1000000c20000"})
        self.stop(server)
        self.assertIn("not attached", self.tool("serve", "net", "--reports-to", 6, status=2).err)

    def test_a_port_option_adds_hardware_padding(self):
        _, two, three = self.two_hosts(names=("2", "3,pad"))
        two.send("00030700beef")
        self.assertEqual((three.receive(), two.receive()), ("00020700beef8000", "05030700"))

    def test_peers_that_are_absent_restart_or_send_rubbish(self):
        server, two, three = self.two_hosts(names=("2", "3,short"))
        three.socket.send(b"rubbish")
        three.send("00020700", flags=2)
        three.sequence += 1
        three.send("beef")
        self.assertEqual(three.receive(), "08020700")
        three.socket.close()
        two.send("00030700")
        self.assertEqual(two.receive(), "07030701")
        again = Host(three.port)
        self.addCleanup(again.socket.close)
        again.aim_at(three.peer_port)
        again.send()
        self.assertEqual([again.receive() for _ in NOPS], NOPS)
        two.send("00030700beef")
        self.assertEqual((again.receive(), two.receive()), ("00020700beef", "05030700"))
        said = self.stop(server, signal.SIGINT)
        for words in ("no part of a host link", "lost a piece", "003 is down"):
            self.assertIn(words, said)

    def test_the_capture_reads_after_sigkill_and_spares_an_old_one(self):
        (self.folder / "run.impcap").write_text("yesterday")
        server, two, three = self.two_hosts("--capture", "run.impcap")
        two.send("00030700beef")
        three.receive()
        time.sleep(1)
        self.stop(server, signal.SIGKILL, -signal.SIGKILL)
        self.assertEqual([(one["channel"], one["direction"], one.get("text")) for one in self.dump("--link", 7, "run.impcap")],
                         [("002", "to_imp", "beef"), ("003", "to_host", "beef"), ("002", "to_host", None)])
        self.assertEqual((self.folder / "run.impcap.1").read_text(), "yesterday")

    def test_a_pcap_has_the_true_ports_and_no_delivery_to_a_host_that_has_gone(self):
        server, two, three = self.two_hosts("--capture", "run.pcap")
        two.send("00030700beef")
        self.assertEqual((answer(three), answer(two)), ("00020700beef", "05030700"))
        three.socket.close()
        two.send("00030700f00d")
        self.assertEqual(answer(two), "07030701")
        self.stop(server)
        self.assertEqual([(one["channel"], one["text"]) for one in self.dump("--link", 7, "run.pcap") if one.get("text")],
                         [(f"{host.peer_port}-{host.port}", text)
                          for host, text in ((two, "beef"), (three, "beef"), (two, "f00d"))])
        *findings, _ = json_lines(self.tool("check", "--json", f"--address={two.peer_port}=2", f"--address={three.peer_port}=3",
                                            "run.pcap", status=1).out)
        self.assertEqual([one["kind"] for one in findings], ["error_reply"])

    def test_a_port_in_use_touches_no_file(self):
        (self.folder / "run.impcap").write_text("yesterday")
        result = self.tool("serve", "--attach", f"2={self.host().port}::9", "--capture", "run.impcap", status=1)
        self.assertIn("Address already in use", result.err)
        self.assertEqual(os.listdir(self.folder), ["run.impcap"])

    def test_a_full_disk_ends_the_capture_but_not_the_network(self):
        server, two, three = self.two_hosts(
            "--capture", "run.impcap", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        time.sleep(0.5)
        two.send("00030700beef")
        self.assertEqual(three.receive(), "00020700beef")
        self.assertIn("the rest goes on", self.stop(server, status=1))

    def test_a_network_file(self):
        host = self.host()
        (self.folder / "net").write_text(f'host {{ address: "1/6" udp {{ peer_port: {host.port} }} }}\n'
                                         'host { address: "7" } imp { number: 8 }')
        server = self.start("serve", "net")
        host.aim_at(host.socket.recvfrom(200)[1][1])
        for imp, subtype in ((7, 1), (8, 1), (9, 0)):
            host.send(f"000{imp}0700")
            self.assertEqual(answer(host), f"070{imp}070{subtype}")
        self.assertIn("net:2:1: host 007 has no udp or tcp port", self.stop(server))

    def test_restarting_peers_leave_one_reply_each(self):
        """IMP_SOAK_SECONDS makes this a soak, which also prints the server's memory."""
        seconds = float(os.environ.get("IMP_SOAK_SECONDS", 0))
        hosts = {number: self.host() for number in (2, 3, 4)}
        server = self.serve({str(number): host for number, host in hosts.items()}, "--capture", "/dev/null")
        for number, host in hosts.items():
            host.come_up(number)
        generator, memory, count, end = random.Random(1), [], 0, time.monotonic() + seconds
        while count < 2000 or (time.monotonic() < end and count < 100_000_000):
            count += 1
            sender, receiver = generator.sample(sorted(hosts), 2)
            identity, text = f"{count % 4096:03x}0", generator.randbytes(generator.randrange(500) * 2).hex()
            restarts = count % 50 == 0
            if restarts:
                hosts[receiver].socket.close()
            hosts[sender].send(f"00{receiver:02x}{identity}{text}")
            if restarts:
                self.assertEqual(hosts[sender].receive(), f"07{receiver:02x}{identity[:3]}1")
                old, hosts[receiver] = hosts[receiver], Host(hosts[receiver].port)
                hosts[receiver].aim_at(old.peer_port)
                hosts[receiver].come_up(receiver)
            else:
                self.assertEqual(hosts[receiver].receive(), f"00{sender:02x}{identity}{text}")
                self.assertEqual(hosts[sender].receive(), f"05{receiver:02x}{identity}")
            if count % 100_000 == 0:
                memory.append(int(Path(f"/proc/{server.pid}/statm").read_text().split()[1]) * 4)
        for host in hosts.values():
            host.socket.close()
        self.stop(server)
        if memory:
            print(f"{count} messages, {count // 50} restarts; resident from {min(memory)} to {max(memory)} KiB")
