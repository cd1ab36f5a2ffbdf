"""The installed tree, after it has been moved; and the .deb."""

import os
import shutil
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from consumer import CODEC_SAYS, EXAMPLES, WORK, ConsumerTest
from tool import BUILD, ECHO, setting


class Installed(ConsumerTest):
    @classmethod
    def setUpClass(cls):
        cls.prefix = cls().install_and_move(BUILD, "prefix")
        cls.libraries = cls.prefix / setting("CMAKE_INSTALL_LIBDIR")

    def test_find_package(self):
        binary = self.consume("find_package", f"-DCMAKE_PREFIX_PATH={self.prefix}", f"-DBoost_DIR={setting('Boost_DIR')}")
        self.assertEqual(self.output(binary / "codec"), CODEC_SAYS)
        self.assertIn("RFNM", self.output(binary / "asio_host"))
        binary = self.consume("find_package_c", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.assertIn("from IMP 2", self.output(binary / "pdp10_interface"))

    @unittest.skipUnless(setting("IMP_NS3") == "ON", "the ns-3 adapter is not built")
    def test_find_package_for_ns3(self):
        binary = self.consume("find_package_ns3", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.assertIn("4c4f", self.output(binary / "ns3_minimal"))

    def test_pkg_config(self):
        env = {"PKG_CONFIG_PATH": f"{self.libraries}/pkgconfig", "LD_LIBRARY_PATH": str(self.libraries)}
        for compiler, source, package, says in (("cc -std=c99 -pedantic-errors", "pdp10_interface.c", "libimp", "from IMP 2"),
                                                ("c++ -std=c++20", "read_capture.cpp", "libimp-net", "7104 bits")):
            flags = self.output("pkg-config", "--cflags", "--libs", package, env=env).split()
            self.output(*compiler.split(), EXAMPLES / source, *flags, "-o", WORK / package)
            self.assertIn(says, self.output(WORK / package, ECHO, env=env))

    def test_the_version_is_the_same_everywhere(self):
        for header, language in (("imp/imp.h", "c"), ("imp/codec/padding.hpp", "c++")):
            text = self.output("cc", "-E", "-P", f"-x{language}", *(["-std=c++20"] if language == "c++" else []),
                               f"-I{self.prefix}/include", "-",
                               input=f"#include <{header}>\n#if IMP_VERSION_NUMBER == 400\nIMP_VERSION_STRING\n#endif\n")
            self.assertEqual(text.splitlines()[-1].replace('" "', ""), '"0.4.0"')
        self.assertEqual(self.output("pkg-config", "--modversion", "libimp",
                                     env={"PKG_CONFIG_PATH": f"{self.libraries}/pkgconfig"}), "0.4.0\n")
        self.assertEqual(self.output(self.prefix / "bin/imptool", "--version").splitlines()[0], "imptool 0.4.0")

    def test_every_header_compiles_alone(self):
        headers = sorted((self.prefix / "include").rglob("*.h*"))
        self.assertGreater(len(headers), 30)
        compiler = [setting("CMAKE_CXX_COMPILER"), "-std=c++20", "-fsyntax-only", f"-I{self.prefix}/include", "-xc++", "-"]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(lambda header: self.output(*compiler, input=f'#include "{header}"\n'), headers))

    def test_the_other_files(self):
        for name in ("bash-completion/completions/imptool", "imp/proto/imp/v1/capture.proto", "imp/wireshark/imp1822.lua"):
            self.assertTrue((self.prefix / "share" / name).is_file(), name)
        self.assertIn(r"\-\-attach", (self.prefix / "share/man/man1/imptool.1").read_text())
        for path in self.libraries.rglob("*.*"):
            if path.suffix in (".cmake", ".pc"):
                self.assertNotIn(str(BUILD), path.read_text())

    @unittest.skipUnless(Path("/usr/share/doc/libcli11-dev/copyright").exists(), "Debian's notices are not here")
    def test_the_notices_of_what_is_compiled_in(self):
        holders = {"libcli11-dev": "University of Cincinnati", "libfmt-dev": "Victor Zverovich"}
        if setting("IMP_SIMD") == "ON" and Path(setting("IMP_HIGHWAY_INCLUDE_DIR"), "hwy").exists():
            holders["libhwy-dev"] = "Google"
        for package, holder in holders.items():
            self.assertIn(holder, (self.prefix / f"share/doc/libimp/{package}.copyright").read_text())

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is not installed")
    def test_the_deb(self):
        folder = WORK / "deb"
        shutil.rmtree(folder, ignore_errors=True)
        self.output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
        [package] = folder.glob("*.deb")
        depends = self.output("dpkg-deb", "--field", package, "Depends")
        self.output("dpkg-deb", "--extract", package, folder / "root")
        imptool = folder / "root/usr/bin/imptool"
        # The others may be linked in from their archives.
        self.assertIn("zlib1g", depends)
        needed = " ".join(line for line in self.output("objdump", "-p", imptool).splitlines() if "NEEDED" in line)
        for library in ("libpcap", "libprotobuf", "libre2", "libfmt", "libstdc++"):
            self.assertEqual(library in depends, library in needed, library)
        self.assertEqual(self.output(imptool, "strip", "-w", 36, input="000424070004 0", cwd="/"), "0045070000/33\n")
        self.assertIn("12 arrived bit for bit", self.output(imptool, "sim", cwd="/"))
