"""What the reports make of the records: withdrawn tags, serials, periods, the register and search."""

import io
import json
import unittest
import zipfile
from datetime import datetime

from station import EPC, GTIN, PROTECTED, Station, main, read_csv, read_pdf

SIM = "sim:nur?chip=monza-4qt&timing=none"


def epcis_names(station: Station, *args: str) -> list[str]:
    events = json.loads(station.report("epcis", *args))["epcisBody"]["eventList"]
    return [name for event in events for name in event["epcList"]]


class LaterFates(unittest.TestCase):
    """Of five good tags, one is reworked, one relocked and then voided, and one killed."""

    @classmethod
    def setUpClass(cls) -> None:
        cls.station = station = Station()
        with station.pile("nur", "monza-4qt", 5) as reader:
            station.run("first", "field = all\n" + PROTECTED, reader, "--set", "lot=A", "--count", "5")
            cls.ids = [tag["id"] for tag in station.json("first")["tags"]]
            for batch, index, recipe in (
                ("anew", 0, EPC),
                ("relock", 1, "[lock]\nuser = unlock\n"),
                ("void", 1, "job = void\n"),
                ("kill", 2, "job = kill\n[passwords]\nkill = stored\n"),
                ("relock-only", 3, "[lock]\nuser = unlock\n"),
            ):
                listed = station.write("one.csv", f"tid\n{cls.ids[index]}\n")
                station.run(batch, "field = all\n" + recipe, reader, "--rework", "--data", listed)
            cls.bench_time = station.call("tag", reader, "read", "--id", cls.ids[4])[0].decode().splitlines()[-1].split("\t")[0]

    def test_withdrawn_tags_are_counted(self) -> None:
        found = self.station.json("first")
        self.assertEqual([tag["withdrawn"] for tag in found["tags"]], ["reworked", "voided", "killed", None, None])
        self.assertEqual(found["totals"]["good"], 5)
        self.assertEqual(found["delivery"], {"deliverable": 2, "withdrawn": 3, "may_hold_identity": 0})
        self.assertEqual([item["use"] for item in found["serials"]], 3 * ["withdrawn"] + ["good"])
        self.assertIs(found["rehearsal"], False)

    def test_withdrawn_tags_are_not_delivered(self) -> None:
        pack = zipfile.ZipFile(io.BytesIO(self.station.report("pack", "first")))
        text = read_pdf(pack.read("certificate.pdf"))
        rows = read_csv(pack.read("tags.csv"))
        self.assertEqual([row["id"] for row in rows], self.ids[3:])
        self.assertEqual(epcis_names(self.station, "first"), [row["uri"] for row in rows])
        self.assertRegex(text, r"(?m)^To deliver .* 2$")
        self.assertIn("Withdrawn: Killed since", text)
        self.assertNotIn("REHEARSAL", text + "".join(pack.namelist()))

    def test_passwords_of_withdrawn_tags_only_on_request(self) -> None:
        for args, ids in ([], self.ids[3:]), (["--all"], self.ids):
            self.station.call("passwords", "first", "-o", "p.csv", *args)
            self.assertEqual([row["id"] for row in read_csv((self.station.home / "p.csv").read_bytes())], ids)

    def test_find_takes_every_form(self) -> None:
        tag = self.station.json("first")["tags"][2]
        serial = tag["serial"]
        scans = (
            f"01{GTIN}21{serial}",
            f"]d201{GTIN}1727013110A7\x1d21{serial}",
            f"(01){GTIN}(10)A7(21){serial}",
            f"]Q1https://example.com/01/{GTIN}/10/A%2F7/21/{serial}?17=270131",
        )
        for key in [tag["id"].lower()], [tag["epc"]], [tag["uri"]], [GTIN, serial], *([scan] for scan in scans):
            rows = [row for row in self.station.table("find", *key) if row["reason"] != "not-listed"]
            self.assertEqual(
                [(row["batch"], row["outcome"], row["id"]) for row in rows],
                [("first", "good", tag["id"]), ("kill", "killed", tag["id"])],
            )
        self.assertIn("no record", self.station.call("find", GTIN, "999", status=1)[1])
        self.assertIn("check digit", self.station.call("find", "19506000134350", "1", status=2)[1])
        self.assertIn("give the tag's serial", self.station.call("find", "9506000134352", status=2)[1])

    def test_tables_have_local_times(self) -> None:
        self.station.call("recipe", "release", self.station.recipe("Test labels", EPC))
        revision = self.station.table("recipe", "revisions")[0]
        for time in revision["saved"], self.station.table("find", self.ids[0])[0]["time"], self.bench_time:
            self.assertRegex(time, r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+0[12]:00$")

    def test_the_trail_is_searched(self) -> None:
        def actions(*args: str) -> list[str]:
            return [row["action"] for row in self.station.table("trail", *args)]

        self.assertEqual(actions(self.ids[1].lower()), ["rework", "void"])
        self.assertEqual(actions("--action", "VOID", "--date", "today"), ["void"])
        self.assertEqual(actions("--by", self.station.table("trail")[0]["user"].upper()), actions())
        for args in ["%"], ["--action", "voi"], ["--by", "nobody at all"], ["--to", "2001-01-01"]:
            self.assertEqual(actions(*args), [])

    def test_find_knows_a_foreign_tag_by_its_kill(self) -> None:
        station = Station()
        reader = "sim:nur?chip=monza-4qt&timing=none&kill-password=11223344"
        station.run("kill", "job = kill\n[kill]\nmatch = 30*\n[passwords]\nkill = 11223344\n", reader, "--count", "1")
        (tag,) = station.json("kill")["tags"]
        self.assertEqual([row["outcome"] for row in station.table("find", tag["epc"])], ["killed"])
        station.sql("UPDATE record SET seen_identity = NULL")
        self.assertEqual([row["outcome"] for row in station.table("find", tag["epc"])], ["killed"])


class Serials(unittest.TestCase):
    def test_every_serial_is_accounted_for(self) -> None:
        station = Station()
        whole = "[epc]\nscheme = sgtin-96\nfilter = 2\nprefix-length = 7\n" + f"gtin = {GTIN}\nserial = {{n}}\n"
        station.run("ours", EPC + "[serial]\nfirst = 1\n", f"{SIM}&seed=1", "--count", "3")
        station.run("theirs", EPC, f"{SIM}&seed=2", "--count", "2")
        station.sql("INSERT INTO spent_range VALUES (?, 6, 8), (?, 2, 2)", *2 * [f"(01){GTIN}"])
        station.sql("INSERT INTO spent_identity VALUES (?)", f"(01){GTIN}(21)9")
        station.run("listed", whole, f"{SIM}&seed=3", "--data", station.write("n.csv", "n\n12\n"))
        station.sql("UPDATE counter SET next = 20")
        station.run("ours", EPC + "[serial]\nfirst = 1\n", f"{SIM}&seed=4&tags=1&bad-cell=1", "--count", "4",
                    "--idle-timeout", "0.3", status=1)  # fmt: skip
        station.run("ours", EPC + "[serial]\nfirst = 1\n", f"{SIM}&seed=5&tags=1&leave=1", "--count", "4",
                    "--idle-timeout", "0.3", status=1)  # fmt: skip
        found = station.json("ours")
        self.assertEqual(
            [(int(item["first"]), int(item["last"]), item["use"]) for item in found["serials"]],
            [
                (1, 3, "good"),
                (4, 5, "other-batch"),
                (6, 9, "imported"),
                (10, 11, "unused"),
                (12, 12, "other-batch"),
                (13, 19, "unused"),
                (20, 20, "rejected"),
                (21, 21, "interrupted"),
            ],
        )
        counts = {"good": 3, "withdrawn": 0, "interrupted": 1, "rejected": 1, "other-batch": 3, "imported": 4, "unused": 9}
        self.assertEqual(found["counters"], [{"counter": f"(01){GTIN}", "first": "1", "last": "21"} | counts])

    def test_a_reject_that_may_hold_its_identity_is_called_out(self) -> None:
        station = Station()
        listed = station.write("n.csv", "serial\n" + "".join(f"{n}\n" for n in range(1, 7)))
        station.run("listed", EPC, f"{SIM}&seed=1&bad-cell=0.4", "--data", listed)
        holder = station.sql("SELECT id, hex(tag) FROM record WHERE released")[0]
        station.sql("UPDATE record SET may_hold = (id = ?)", holder[0])
        found = station.json("listed")
        self.assertEqual(found["delivery"]["may_hold_identity"], 1)
        self.assertEqual([(item["count"], item["use"]) for item in found["serials"]], [(6, "good")])
        self.assertIn(holder[1], read_pdf(station.report("pdf", "listed")).split("may still hold")[1])

    def test_epcis_names_tags_with_no_gs1_key(self) -> None:
        station = Station()
        station.run("raw", "[epc]\nscheme = hex\nhex = ABCD1234\n", SIM, "--count", "1")
        station.run("hf", "[user]\ntext = {serial}\n", "sim:metratec-hf?timing=none", "--count", "1")
        uid = station.sql("SELECT hex(tag) FROM record WHERE epc IS NULL")[0][0]
        self.assertEqual(epcis_names(station, "--from", "2020-01-01"), ["urn:epc:raw:32.xABCD1234", f"urn:tagmill:tag:{uid}"])


class Periods(unittest.TestCase):
    """The clocks go forward in the night before 29 March 2026."""

    TIMES = [
        "2026-03-28T21:59:59+01:00",
        "2026-03-28T22:00:00+01:00",
        "2026-03-29T00:00:00+01:00",
        "2026-03-29T05:59:59+02:00",
        "2026-03-29T06:00:00+02:00",
        "2026-03-30T00:00:00+02:00",
    ]

    @classmethod
    def setUpClass(cls) -> None:
        cls.station = station = Station()
        station.run("early", EPC, f"{SIM}&seed=1", "--count", "3")
        station.run("late", EPC, f"{SIM}&seed=2&tags=3", "--count", "9", "--idle-timeout", "0.3", status=1)
        for number, time in enumerate(cls.TIMES, 1):
            station.sql("UPDATE record SET time = ? WHERE id = ?", int(datetime.fromisoformat(time).timestamp()) * 10**6, number)
        station.sql("UPDATE run SET started = (SELECT min(time) FROM record WHERE batch = run.batch)")
        station.sql("UPDATE run SET operator = 'anna' WHERE batch = 1")

    def test_a_shift_is_in_local_time(self) -> None:
        found = self.station.json("--date", "2026-03-28", "--shift", "22:00-06:00")
        self.assertEqual(found["period"], {"from": self.TIMES[1], "to": self.TIMES[4]})
        self.assertEqual([(batch["batch"], batch["good"]) for batch in found["batches"]], [("early", 2), ("late", 1)])
        self.assertEqual((found["totals"]["good"], len(found["tags"]), found["rehearsal"]), (3, 3, True))

    def test_days_and_ranges(self) -> None:
        for args, count in (
            (["--date", "2026-03-29"], 3),
            (["--from", "2026-03-28", "--to", "2026-03-29"], 5),
            (["--from", "2026-03-29 06:00"], 2),
            (["--to", "2026-03-28T21:00Z"], 1),
        ):
            self.assertEqual(len(read_csv(self.station.report("csv", *args))), count, args)

    def test_the_pdf_states_its_period(self) -> None:
        text = read_pdf(self.station.report("pdf", "--date", "2026-03-29"))
        self.assertIn("2026-03-29 00:00:00 +01:00 to 2026-03-30 00:00:00 +02:00", text)
        self.assertIn("late 2 0 0 0 0 100.0 %", text)

    def test_batches_are_filtered(self) -> None:
        for args, names in (
            ([], ["early", "late"]),
            (["--date", "2026-03-30"], ["late"]),
            (["--operator", "Anna"], ["early"]),
            (["--state", "stopped", "--recipe", "LABELS"], ["late"]),
            (["--recipe", "other"], []),
        ):
            self.assertEqual([row["batch"] for row in self.station.table("batches", *args)], names, args)


class DuringARun(unittest.TestCase):
    def test_reports_add_up_while_a_batch_runs(self) -> None:
        station = Station()
        station.run("live", EPC, f"{SIM}&seed=1", "--count", "1")
        args = "run", "job.recipe", "--batch", "live", "--reader", f"{SIM}&seed=2", "--count", "9999", "--db", "s.db"
        with station.start(*args) as run:
            try:
                self.assertIn(b"resuming", run.stderr.readline())
                found = station.json("live")
            finally:
                run.kill()
        self.assertEqual(found["details"]["state"], "running")
        self.assertEqual(sum(found["totals"].values()), len(found["tags"]))
        self.assertEqual(sum(item["count"] for item in found["serials"]), len(found["tags"]))
        self.assertEqual([row["state"] for row in station.table("batches")], ["cut-off"])

    def test_a_report_waits_for_no_writer(self) -> None:
        station = Station()
        station.run("busy", EPC, SIM, "--count", "1")
        with station.hold_open() as db:
            db.execute("BEGIN IMMEDIATE")
            self.assertEqual(station.json("busy")["totals"]["good"], 1)


if __name__ == "__main__":
    main()
