"""libimp inside another project's build, and the codec with no other library."""

import json
import shutil

from consumer import CODEC_SAYS, WITHOUT_OTHER_LIBRARIES, WORK, ConsumerTest
from tool import ROOT


class Embedded(ConsumerTest):
    def assert_nothing_is_forced(self, binary):
        self.assertEqual(self.output(binary / "codec"), CODEC_SAYS)
        commands = json.loads((binary / "compile_commands.json").read_text())
        [own] = [one["command"] for one in commands if one["file"].endswith("/codec.cpp")]
        self.assertNotRegex(own, r" -(W|O|D|f|m)")
        self.assertFalse([one["file"] for one in commands if "_test.cpp" in one["file"] or "imptool" in one["file"]])
        self.assertEqual([path.name for path in binary.rglob("libimp_*.a")], ["libimp_codec.a"])

    def test_add_subdirectory(self):
        self.assert_nothing_is_forced(self.consume(
            "add_subdirectory", f"-DLIBIMP_DIR={ROOT}", "-DIMP_SIMD=OFF", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"))

    def test_fetch_content_with_no_other_library(self):
        origin = WORK / "origin"
        for name in ("libimp", "cmake", "proto"):
            shutil.rmtree(origin / name, ignore_errors=True)
            shutil.copytree(ROOT / name, origin / name)
        shutil.copy(ROOT / "CMakeLists.txt", origin)
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        self.output(*git, "init", "-b", "main")
        self.output(*git, "add", "-A")
        self.output(*git, "commit", "--allow-empty", "-m", "Copy the working tree")
        self.assert_nothing_is_forced(self.consume(
            "fetch_content", f"-DLIBIMP_URL={origin.as_uri()}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *WITHOUT_OTHER_LIBRARIES))

    def test_a_shared_codec_with_no_other_library(self):
        binary = self.build(ROOT, WORK / "shared-build", "-DIMP_CODEC_ONLY=ON", "-DBUILD_SHARED_LIBS=ON", "-DIMP_TESTS=OFF",
                            "-DCMAKE_BUILD_TYPE=None", *WITHOUT_OTHER_LIBRARIES)
        prefix = self.install_and_move(binary, "shared-prefix")
        [library] = prefix.rglob("libimp_codec.so")
        dynamic = self.output("readelf", "--dynamic", library)
        self.assertIn("[libimp_codec.so.0.4]", dynamic)
        self.assertNotRegex(dynamic, "boost|protobuf|pcap|hwy")
        binary = self.consume("find_package_c", f"-DCMAKE_PREFIX_PATH={prefix}", name="shared-consumer")
        self.assertIn("from IMP 2", self.output(binary / "pdp10_interface"))
