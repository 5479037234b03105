"""tagmill audit, on emulated tags that another station has tampered with."""

import io
import json
import signal
import unittest
import zipfile

import openpyxl
from station import EPC, Station, main, read_csv, read_pdf

DATA = "field = all\n" + EPC + "[user]\ntext = LOT 1\n"
LOCKED = DATA + "[passwords]\naccess = 12345678\n[lock]\nepc = lock\nuser = lock\naccess-password = lock\n"
KEY = "[passwords]\ncurrent = 12345678\n"


def audit(station: Station, reader: str, tags: int, *args: str, status: int = 1) -> dict:
    out, _ = station.call("audit", "--reader", reader, "--count", str(tags), *args, status=status)
    return station.json("--audit", out.split()[1].decode())


def kinds(result: dict) -> dict[str, str]:
    return {finding["id"]: finding["finding"] for finding in result["findings"]}


def tamper(station: Station, reader: str, tag: str, recipe: str) -> None:
    listed = station.write("one.csv", f"tid\n{tag}\n")
    station.run(tag, "field = all\n" + recipe, reader, "--data", listed, db="elsewhere.db")


def dump(station: Station) -> list[dict]:
    return json.loads((station.home / "dump.json").read_text())["tags"]


class Audit(unittest.TestCase):
    def test_every_kind_of_finding(self) -> None:
        station = Station()
        with station.pile("nur", "monza-4qt", 7) as reader:
            station.run("roll", LOCKED, reader, "--count", "6")
            tags = station.json("roll")["tags"]
            ids = [tag["id"] for tag in tags]
            tamper(station, reader, ids[0], KEY + "[user]\ntext = LOT 2\n")
            tamper(station, reader, ids[1], KEY + f"[epc]\nscheme = hex\nhex = {tags[5]['epc']}\n")
            tamper(station, reader, ids[2], KEY + "[lock]\nepc = unlock\n")
            # The record now names a tag that is not on the roll, and this one is a copy of that.
            station.sql("UPDATE record SET tag = x'E28011052000000000000001' WHERE sequence = 4")
            result = audit(station, reader, 7, "roll")
            untested = audit(station, reader, 7, "roll", "--read-only")

        (blank,) = {tag["id"] for tag in dump(station)} - set(ids)
        wanted = {ids[0]: "changed", ids[1]: "duplicate", ids[3]: "duplicate", blank: "foreign"}
        wanted["E28011052000000000000001"] = "missing"
        self.assertEqual(kinds(untested), wanted)
        self.assertEqual(kinds(result), wanted | {ids[2]: "unlocked"})
        self.assertEqual([result["totals"][name] for name in ("expected", "read", "sound")], [6, 7, 2])
        self.assertEqual({tag["id"]: tag["epc"] for tag in dump(station)}[ids[2]], tags[2]["epc"])

        rows = read_csv(station.report("csv", "--audit", "1"))
        sheet = openpyxl.load_workbook(io.BytesIO(station.report("xlsx", "--audit", "1")))["Findings"]
        text = read_pdf(station.report("pdf", "--audit", "1"))
        self.assertEqual(kinds({"findings": rows}), kinds(result))
        self.assertEqual({row[2]: row[0] for row in list(sheet.values)[1:]}, kinds(result))
        self.assertRegex(text, rf"unlocked \d {ids[2]} its EPC took a write")
        self.assertEqual([row["result"] for row in station.table("audit", "--history")], ["failed", "failed"])
        self.assertEqual([row["outcome"] for row in station.table("find", ids[2])], ["good", "unlocked"])

    def test_a_sound_roll_passes_unchanged(self) -> None:
        def encode_and_audit(*audits: list[str]) -> list[dict]:
            station = Station()
            with station.pile("nur", "monza-4qt", 2) as reader:
                station.run("roll", LOCKED, reader, "--count", "2")
                if audits:
                    pack = zipfile.ZipFile(io.BytesIO(station.report("pack", "roll")))
                    pack.extractall(station.home)
                for args in audits:
                    station.call("audit", "--reader", reader, "--count", "2", *args)
            return dump(station)

        before = encode_and_audit()
        after = encode_and_audit(["roll", "--read-only"], ["--list", "tags.csv"], ["--list", "tags.xlsx"])
        # Two audits each had one write to the EPC and one to user memory refused.
        self.assertEqual(after, [tag | {"writes": tag["writes"] + 4} for tag in before])

    def test_a_list_of_epcs_alone(self) -> None:
        station = Station()
        with station.pile("nur", "monza-r6", 3) as reader:
            station.run("roll", "field = all\n" + EPC, reader, "--count", "3")
            tags = station.json("roll")["tags"]
            tamper(station, reader, tags[1]["id"], f"[epc]\nscheme = hex\nhex = {tags[0]['epc']}\n")
            listed = station.write("sent.csv", f"EPC\n{tags[0]['uri']}\n{tags[1]['epc']}\n")
            result = audit(station, reader, 3, "--list", listed)
        found = {finding["finding"]: finding for finding in result["findings"]}
        self.assertEqual(sorted(found), ["duplicate", "foreign", "missing"])
        self.assertEqual(found["missing"]["identity"], tags[1]["identity"])
        self.assertEqual(found["foreign"]["detail"], "it is recorded as good in the batch 'roll'")

    def test_hf(self) -> None:
        station = Station()
        recipe = "field = all\n[user]\ntext = No {serial}\n[iso15693]\nafi = 07\n"
        locks = "[lock]\nuser-blocks = written\nafi = permalock\n"
        with station.pile("metratec-hf", "icode-slix2", 2) as reader:
            station.run("locked", recipe + locks, reader, "--count", "1")
            station.run("open", recipe, reader, "--count", "1")
            sound, other = (row[0] for row in station.sql("SELECT hex(tag) FROM record WHERE outcome = 'good'"))
            self.assertEqual(kinds(audit(station, reader, 2, "locked")), {other: "foreign"})
            rows = "".join(f"{uid},0,afi=permalocked\n" for uid in (sound, other))
            result = audit(station, reader, 2, "--list", station.write("l.csv", "uid,locked_blocks,locks\n" + rows))
        self.assertEqual(kinds(result), {other: "unlocked"})
        self.assertEqual(result["findings"][0]["detail"], "its open blocks are 0; its afi took a write of its own value")

    def test_the_line_is_moved_on_and_the_roll_ends_by_itself(self) -> None:
        station = Station()
        listed = station.write("l.csv", "epc\n3034F4E4E40C0E4000000001\n")
        reader = "sim:nur?chip=monza-r6&timing=none&tags=4&dump=dump.json"
        out, _ = station.call("audit", "--list", listed, "--reader", reader, "--idle-timeout", "0.5", status=1)
        self.assertEqual(out, b"Audit 1 failed: 0 of 1 sound, 1 missing, 4 foreign\n")
        self.assertEqual([(tag["signal"], tag["writes"]) for tag in dump(station)], 4 * [("fail", 0)])

    def test_ending_by_hand_and_being_cut_off(self) -> None:
        station = Station()
        listed = station.write("l.csv", "epc\n3034F4E4E40C0E4000000001\n")
        for how in signal.SIGINT, signal.SIGKILL:
            with station.start("audit", "--list", listed, "--reader", "sim:nur?tags=1", "--db", "s.db") as process:
                next(line for line in process.stderr if b"foreign" in line)
                process.send_signal(how)
        self.assertEqual([row["result"] for row in station.table("audit", "--history")], ["failed", "incomplete"])

    def test_a_workbook_with_two_lists(self) -> None:
        station, book = Station(), openpyxl.Workbook()
        for name, count in ("Monday", 1), ("Tuesday", 2):
            sheet = book.create_sheet(name)
            for cell in ["epc", *(f"3034F4E4E40C0E400000000{n}" for n in range(count))]:
                sheet.append([cell])
        book.save(station.home / "l.xlsx")
        args = "audit", "--list", "l.xlsx", "--reader", "sim:nur?timing=none", "--count", "1"
        self.assertIn("with --sheet NAME", station.call(*args, status=2)[1])
        out, err = station.call(*args, "--sheet", "Tuesday", status=1)
        self.assertIn(b"0 of 2 sound", out)
        self.assertIn("warning: the list is sheet 'Tuesday'", err)
        self.assertIn(b"2 identities", station.call("counter", "import", "l.xlsx", "--sheet", "Tuesday")[0])

    def test_bad_lists_are_refused(self) -> None:
        station = Station()
        for text, message in (
            ("name,size\nshirt,M\n", "no column called epc"),
            ("epc\n3034F4E4E40C0E4000000001\n3034F4E4E40C0E4000000001\n", "row 3: an earlier tag has the same identity"),
            ("epc,locks\n3034F4E4E40C0E4000000001,yes\n", "row 2: 'yes' is not a list of locks"),
        ):
            args = "audit", "--list", station.write("l.csv", text), "--reader", "sim:nur"
            self.assertIn(message, station.call(*args, status=2)[1])
        self.assertFalse((station.home / "s.db").exists())


if __name__ == "__main__":
    main()
