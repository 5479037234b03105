"""An installed Tagmill, away from its sources."""

import configparser
import fnmatch
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import station as support

BUILD = Path(os.environ["TM_TEST_BUILD"])
APP = "org.tagmill.Station"
# Covers the source and the build tree with empty ones, for the command alone.
HIDE = 'mount -t tmpfs none "$1" && mount -t tmpfs none "$2" && shift 2 && exec "$@"'
WINDOW = """
"$1" --demo & station=$!
timeout 120 xdotool search --sync --onlyvisible --name '^Tagmill$' || { kill $station; exit 1; }
kill $station && wait $station
"""


def run(*command: str | Path, env: dict[str, str] | None = None, cwd: Path | None = None) -> str:
    done = subprocess.run(command, env=env, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, (command, done.stdout, done.stderr)
    return done.stdout


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.directory = tempfile.TemporaryDirectory(prefix="tagmill-test-")
        cls.addClassCleanup(cls.directory.cleanup)
        root = Path(cls.directory.name, "an installed copy")
        run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", root)
        cls.prefix = next(root.glob("**/bin/tagmill")).parent.parent
        cls.share = cls.prefix / "share"

    def run_apart(self, station: support.Station, *command: str | Path) -> str:
        if subprocess.run(["unshare", "--map-root-user", "--mount", "true"], capture_output=True).returncode != 0:
            self.skipTest("this system allows no mount namespace, so the sources cannot be hidden")
        # The suppressions lie in the hidden tree.
        env = {name: value for name, value in station.env.items() if not name.startswith(("TM_", "LSAN"))}
        env.update(ASAN_OPTIONS="detect_leaks=0", GSK_RENDERER="cairo", GDK_DEBUG="gl-disable", GTK_A11Y="none")
        env.update(GDK_BACKEND="x11", DBUS_SESSION_BUS_ADDRESS="disabled:", GSETTINGS_BACKEND="memory")
        hide = ["unshare", "--map-root-user", "--mount", "sh", "-c", HIDE, "hide", BUILD, support.SOURCE]
        return run(*hide, *command, env=env, cwd=station.home)

    def test_batch_and_pdf(self) -> None:
        station = support.Station()
        tagmill = self.prefix / "bin/tagmill"
        recipe = self.share / "tagmill/recipes/retail-sgtin96.recipe"
        self.assertEqual(self.run_apart(station, "ls", support.SOURCE), "")
        options = "--reader sim:nur?timing=none --batch trial --count 7 --allow-permanent".split()
        self.run_apart(station, tagmill, "run", recipe, *options)
        self.run_apart(station, tagmill, "report", "trial", "--format", "pdf", "-o", "trial.pdf")
        self.assertIn("trial", support.read_pdf((station.home / "trial.pdf").read_bytes()))
        self.assertTrue((station.home / ".local/share/tagmill/rehearsal.db").exists())
        self.assertNotRegex(run("ldd", tagmill), "libgtk|libadwaita")

    def test_window_opens(self) -> None:
        server = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-extension", "GLX"]
        station = support.Station()
        with subprocess.Popen(server, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as xvfb:
            try:
                station.env["DISPLAY"] = ":" + xvfb.stdout.readline().strip()
                found = self.run_apart(station, "sh", "-c", WINDOW, "open", self.prefix / "bin/tagmill-station")
            finally:
                xvfb.terminate()
        self.assertRegex(found, r"^\d+\n")

    def test_desktop_files(self) -> None:
        desktop = self.share / f"applications/{APP}.desktop"
        self.assertEqual(run("desktop-file-validate", desktop), "")
        metainfo = self.share / f"metainfo/{APP}.metainfo.xml"
        run("appstreamcli", "validate", "--no-net", metainfo)
        version = run(self.prefix / "bin/tagmill", "--version").split()[1]
        self.assertIn(f'<release version="{version}"', metainfo.read_text(encoding="utf-8"))
        entry = configparser.ConfigParser(interpolation=None)
        entry.read(desktop, encoding="utf-8")
        run("xmllint", "--noout", self.share / f"icons/hicolor/scalable/apps/{entry['Desktop Entry']['Icon']}.svg")
        run("update-mime-database", self.share / "mime")
        mime_type = entry["Desktop Entry"]["MimeType"].rstrip(";")
        self.assertIn(f"{mime_type}:*.recipe", (self.share / "mime/globs2").read_text(encoding="utf-8"))

    def test_manual_pages(self) -> None:
        env = os.environ | {"LC_ALL": "C.UTF-8", "MANWIDTH": "100"}
        for name, parts in {"tagmill": ["counter spend", "--allow-permanent"], "tagmill-station": ["--demo"]}.items():
            command = ["man", "--warnings", "--local-file", self.share / f"man/man1/{name}.1"]
            page = subprocess.run(command, env=env, capture_output=True, encoding="utf-8", check=True)
            self.assertEqual(page.stderr, "")
            for part in parts:
                self.assertIn(part, page.stdout)

    def test_completion(self) -> None:
        script = '. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _tagmill; echo "${COMPREPLY[*]}"'
        cases = {
            ("coun",): "counter",
            ("counter", "s"): "spend",
            ("run", "a.recipe", "--allow"): "--allow-permanent",
            ("run", "a.recipe", "--trigger", "p"): "presence",
            ("run", ""): "",
        }
        for words, expected in cases.items():
            source = self.share / "bash-completion/completions/tagmill"
            self.assertEqual(run("bash", "-c", script, "t", source, self.prefix / "bin/tagmill", *words).strip(), expected)

    def test_udev_rules_name_every_reader(self) -> None:
        rules = next(self.prefix.glob("**/70-tagmill.rules")).read_text(encoding="utf-8")
        granted = re.findall(r'idVendor}=="(\w+)".*idProduct}=="(\S+)", TAG\+="uaccess".*ID_MM_DEVICE_IGNORE', rules)
        table = (support.SOURCE / "src/reader/family.c").read_text(encoding="utf-8").lower()
        ranges = re.findall(r"\{0x(\w{4}), 0x(\w{4}), 0x(\w{4})\}", table)
        self.assertTrue(ranges)
        for vendor, first, last in ranges:
            for product in range(int(first, 16), int(last, 16) + 1):
                self.assertTrue(any(v == vendor and fnmatch.fnmatch(f"{product:04x}", p) for v, p in granted))

    def test_service(self) -> None:
        unit = configparser.ConfigParser(interpolation=None)
        unit.read(self.share / "systemd/user/tagmill@.service", encoding="utf-8")
        program = re.fullmatch(r'"(.*)" run \$TAGMILL_ARGS', unit["Service"]["ExecStart"])[1]
        self.assertTrue(str(self.prefix / "bin/tagmill").endswith(program))
        self.assertEqual(unit["Service"]["RestartPreventExitStatus"], "1")


if __name__ == "__main__":
    support.main()
