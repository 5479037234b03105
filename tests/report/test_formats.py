"""Each format is read back with an independent reader, and compared with the database."""

import functools
import hashlib
import io
import json
import resource
import subprocess
import unittest
import zipfile
from collections import Counter

import jsonschema
import openpyxl
from openpyxl.utils.escape import unescape
from station import GTIN, PROTECTED, SOURCE, Station, main, read_csv, read_pdf

FORMULA = "=1+SUM(A1)"
AWKWARD = '<r>"A&B", _x0041_\nПартия 批次 한 ไทย ع</r>'
LOTS = {"@formula": FORMULA, "awkward": AWKWARD}
READER = "sim:nur?chip=monza-4qt&timing=none&bad-cell=0.2&seed="
station = Station()


def setUpModule() -> None:
    for seed, (batch, lot) in enumerate(LOTS.items(), 1):
        station.run(batch, PROTECTED, f"{READER}{seed}", "--set", f"lot={lot}", "--count", "12", "--roll", "007")


@functools.cache
def report(form: str, batch: str) -> bytes:
    return station.report(form, batch)


def stored(batch: str) -> list[tuple[int, str, str, str, str]]:
    return station.sql(
        "SELECT sequence, outcome, hex(tag), hex(epc), cast(serial AS TEXT) FROM record "
        "WHERE batch = (SELECT id FROM batch WHERE name = ?) ORDER BY sequence",
        batch,
    )


def good(batch: str) -> list[tuple[int, str, str, str, str]]:
    return [row for row in stored(batch) if row[1] == "good"]


def pick(tags: list[dict]) -> list[tuple[int, str, str, str, str]]:
    return [(int(t["sequence"]), t["outcome"], t["id"], t["epc"], t["serial"]) for t in tags]


def read_sheet(sheet) -> list[dict]:
    header, *rows = sheet.values
    return [dict(zip(header, row)) for row in rows]


class Formats(unittest.TestCase):
    def test_json(self) -> None:
        for batch, lot in LOTS.items():
            found = json.loads(report("json", batch))
            totals = Counter(row[1] for row in stored(batch))
            self.assertGreater(totals["rejected"], 0)
            self.assertEqual(pick(found["tags"]), stored(batch))
            self.assertEqual(+Counter(found["totals"]), totals)
            self.assertEqual(found["rejects"], {"verify-failed": totals["rejected"]})
            self.assertEqual(found["details"]["values"], {"lot": lot})
            self.assertEqual({tag["user_text"] for tag in found["tags"]}, {lot})
            self.assertIs(found["rehearsal"], True)

    def test_csv(self) -> None:
        for batch, shown in ("@formula", "'" + FORMULA), ("awkward", AWKWARD):
            rows = read_csv(report("csv", batch))
            self.assertEqual(pick(rows), stored(batch))
            self.assertEqual({row["user_text"] for row in rows}, {shown})
        self.assertEqual(read_csv(report("csv", "@formula"))[0]["batch"], "'@formula")
        self.assertTrue(report("csv", "awkward").startswith(b"sequence,time,outcome,reason,id,chip,epc,uri,"))

    def test_csv_for_spreadsheet(self) -> None:
        data = station.report("csv", "awkward", "--for-spreadsheet")
        row, first = read_csv(data)[0], stored("awkward")[0]
        self.assertTrue(data.startswith(b"\xef\xbb\xbfsequence"))
        self.assertEqual((row["sequence"], row["epc"], row["roll"]), ("1", "'" + first[3], "'007"))

    def test_xlsx(self) -> None:
        for batch, lot in LOTS.items():
            book = openpyxl.load_workbook(io.BytesIO(report("xlsx", batch)))
            rows = read_sheet(book["Tags"])
            summary = {row[0]: row[1:] for row in book["Summary"].values}
            self.assertEqual(book.sheetnames, ["Summary", "Tags", "Serials"])
            self.assertEqual(pick(rows), stored(batch))
            self.assertEqual({(unescape(row["user_text"]), row["roll"]) for row in rows}, {(lot, "007")})
            self.assertEqual(unescape(summary["Lot"][0]), lot)
            self.assertEqual((summary["Good"][1], summary["Rejected"][1]), (12, len(rows) - 12))
            self.assertEqual(sum(row["count"] for row in read_sheet(book["Serials"])), len(rows))
            self.assertNotIn("f", {cell.data_type for sheet in book for row in sheet for cell in row})

    def test_xlsx_goes_on_to_further_sheets(self) -> None:
        rows = stored("awkward")
        for limit, sizes in (len(rows) - 1, [len(rows) - 1, 1]), (len(rows), [len(rows)]):
            data = station.report("xlsx", "awkward", "--sheet-rows", str(limit))
            book = openpyxl.load_workbook(io.BytesIO(data))
            sheets = [read_sheet(sheet) for sheet in book if sheet.title.startswith("Tags")]
            self.assertEqual([len(sheet) for sheet in sheets], sizes)
            self.assertEqual(pick(sum(sheets, [])), rows)

    def test_pdf(self) -> None:
        text = read_pdf(report("pdf", "awkward"))
        rejects = [row[4] for row in stored("awkward") if row[1] == "rejected"]
        recipe_hash = hashlib.sha256((station.home / "job.recipe").read_bytes()).hexdigest()
        for part in recipe_hash, GTIN, '<r>"A&B", _x0041_', "Партия", "批次", "한", "ไทย", "Cycle time (ms)":
            self.assertIn(part, text)
        self.assertRegex(text, r"(?m)^Good .* 12$")
        self.assertRegex(text, rf"(?m)^Rejected .* {len(rejects)}$")
        self.assertRegex(text, r"(?m)^EPC locked Refused a write .* 12$")
        self.assertEqual(text.count("REHEARSAL"), text.count("Page "))

        gaps = text.split("Rejected: The tag stored")[1].split("\n")[0].split(f" {len(rejects)} ", 1)[1]
        ends = [[int(end) for end in item.split("–")] for item in gaps.split(", ")]
        self.assertEqual([str(n) for item in ends for n in range(item[0], item[-1] + 1)], rejects)

    def test_pdf_embeds_a_font_for_each_script(self) -> None:
        fonts = subprocess.run(["pdffonts", "-"], input=report("pdf", "awkward"), capture_output=True, check=True)
        lines = fonts.stdout.decode().splitlines()[2:]
        self.assertGreater(len(lines), 3)
        self.assertEqual({line.split()[-5] for line in lines}, {"yes"})

    def test_epcis(self) -> None:
        for batch, lot in LOTS.items():
            events = json.loads(report("epcis", batch))["epcisBody"]["eventList"]
            self.assertEqual(
                [epc for event in events for epc in event["epcList"]],
                [f"urn:epc:id:sgtin:9506000.113435.{row[4]}" for row in good(batch)],
            )
            for event in events:
                self.assertEqual((event["action"], event["bizStep"]), ("ADD", "commissioning"))
                self.assertEqual(event["ilmd"], {"cbvmda:lotNumber": lot})
                self.assertIs(event["tagmill:rehearsal"], True)

    def test_epcis_follows_the_schema(self) -> None:
        path = SOURCE.parent / "shared/vectors/epcis-json-schema.json"
        if not path.exists():
            self.skipTest("GS1's EPCIS schema is not here")
        validator = jsonschema.Draft7Validator(json.loads(path.read_text(encoding="utf-8")))
        for data in report("epcis", "awkward"), station.report("epcis", "--date", "2001-01-01"):
            validator.validate(json.loads(data))

    def test_pack(self) -> None:
        pack = zipfile.ZipFile(io.BytesIO(report("pack", "@formula")))
        sums = dict(line.split()[::-1] for line in pack.read("SHA256SUMS").decode().splitlines())
        sheet = openpyxl.load_workbook(io.BytesIO(pack.read("tags.xlsx")))["Tags"]
        self.assertEqual(list(sums), ["REHEARSAL.txt", "certificate.pdf", "tags.csv", "tags.xlsx", "serials.csv"])
        self.assertEqual(sums, {name: hashlib.sha256(pack.read(name)).hexdigest() for name in pack.namelist()[:-1]})
        for rows in read_csv(pack.read("tags.csv")), read_sheet(sheet):
            self.assertEqual([(row["id"], row["epc"]) for row in rows], [row[2:4] for row in good("@formula")])
        self.assertIn(f"Lot {FORMULA}", read_pdf(pack.read("certificate.pdf")))

    def test_passwords_are_only_in_their_own_export(self) -> None:
        passwords = station.sql(
            "SELECT hex(tag), printf('%08X', access_password), printf('%08X', kill_password) "
            "FROM record WHERE batch = 1 AND outcome = 'good' ORDER BY sequence"
        )
        station.call("passwords", "@formula", "-o", "secret.csv", umask=0)
        path = station.home / "secret.csv"
        rows = read_csv(path.read_bytes())
        self.assertEqual([(row["id"], row["access_password"], row["kill_password"]) for row in rows], passwords)
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.assertEqual(
            station.sql("SELECT detail FROM audit WHERE action = 'export-passwords'"),
            [(f"the tags to deliver of the batch @formula to {path}",)],
        )
        self.assertIn("never printed", station.call("passwords", "@formula", status=2)[1])

        packed = zipfile.ZipFile(io.BytesIO(report("pack", "@formula"))).read("tags.csv")
        for data in packed, *(report(form, "@formula") for form in ("json", "csv", "epcis")):
            self.assertNotIn(passwords[0][1].encode(), data)

    def test_a_full_disk_leaves_the_old_file(self) -> None:
        # With a connection open, the journal's files are there already and need not grow.
        def fill_disk() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

        with station.hold_open():
            for form in "csv", "xlsx", "pack":
                old = station.write("old", "yesterday's report")
                args = "report", "awkward", "--format", form, "-o", old
                self.assertIn("cannot", station.call(*args, status=1, preexec_fn=fill_disk)[1])
                self.assertEqual([path.read_text() for path in station.home.glob("old*")], ["yesterday's report"])

    def test_bad_requests_are_refused(self) -> None:
        for args, message in (
            ("awkward --format csv -o s.db", "the database itself"),
            ("awkward --format csv --date today", "name one thing"),
            ("--format csv --date 2026-02-30", "is not a day"),
            ("--format csv --shift 6-14", "is not a shift"),
            ("--format csv --from 2026-03-05 --to 2026-03-04", "not after its start"),
            ("--format csv --audit 7", "has no audit 7"),
        ):
            self.assertIn(message, station.call("report", *args.split(), status=2)[1])


if __name__ == "__main__":
    main()
