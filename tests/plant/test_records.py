"""Records, alarms and recipes across the plant, and what a station's role may do."""

import io
import signal
import subprocess
import zipfile

from plant import COUNTER, LISTED, PlantTest
from postgres import ADMIN, HOST
from station import EPC, GTIN, PROTECTED, main, read_pdf


class Records(PlantTest):
    def test_reports_are_those_of_the_station(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        lot = "it's \"A\"; --\\ ü"
        with first.pile("nur", "monza-4qt", 4) as reader:
            pile = PROTECTED.replace("[epc]", "field = all\n[epc]")
            first.run("shirts", pile, reader, "--count=4", f"--set=lot={lot}", "--roll", lot)
            first.plant("sync")
            first.run("again", pile, reader, "--count=1", "--set=lot=B", "--rework")
            first.call("audit", "shirts", "--reader", reader, "--idle-timeout=0.2", status=1)
        second.encode("shirts", 20, sim="seed=3&fault=bad-cell=0.3")
        self.assert_plant_has_all(first, second)

        own, shared = first.json("shirts"), second.json("--plant", "line1/shirts")
        self.assertEqual([tag["withdrawn"] for tag in shared["tags"]].count("reworked"), 1)
        self.assertEqual(shared["totals"], own["totals"])
        self.assertIn(lot, read_pdf(second.report("pdf", "--plant", "line1/shirts")))
        with zipfile.ZipFile(io.BytesIO(second.report("pack", "--plant", "again"))) as pack:
            self.assertFalse([name for name in pack.namelist() if name.count("/") > 1])
        self.assertEqual(second.json("--plant", "--audit=1")["findings"], first.json("--audit=1")["findings"])
        ambiguous = second.call("report", "--plant", "shirts", "--format=csv", status=2)[1]
        self.assertIn("name one of line1/shirts, line2/shirts", ambiguous)

        batches = [(row["batch"], row["state"], row["good"]) for row in second.table("batches", "--plant")]
        totals = ("line1/shirts", "4"), ("line1/again", "1"), ("line2/shirts", "20")
        self.assertEqual(batches, [(name, "complete", good) for name, good in totals])
        found = second.table("find", "--plant", GTIN, str(first.serials("again")[0]))
        self.assertEqual([row["batch"] for row in found][:2], ["line1/shirts", "line1/again"])
        self.assertIn("line1: ", second.table("trail", "--plant", "--action=rework")[0]["detail"])

        dump = self.server.tool("pg_dump", "--data-only", self.connection(ADMIN)).stdout
        for password in first.sql("SELECT access_password, kill_password FROM record")[0]:
            self.assertNotRegex(dump, f"(?i)\\b({password}|{password:08x})\\b")

        second.relay.mode = "cut"
        out, err = second.call("batches", "--plant")
        self.assertIn(b"line1/again", out)
        self.assertIn("these are its records as of", err)

    def test_a_record_that_changes_after_it_was_sent(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        with first.pile("nur", "monza-r6", 1) as reader:
            first.run("a", EPC, reader, "--count=1")
            self.sql("DELETE FROM record")
            first.sql("DROP TRIGGER count_outcome")
            first.sql("UPDATE record SET outcome = 'interrupted', reason = 'cut-short'")
            first.sql("UPDATE batch SET good = 0, interrupted = 1")
            first.plant("sync")
            self.assertEqual([tag["outcome"] for tag in second.json("--plant", "a")["tags"]], ["interrupted"])
            first.sql("UPDATE record SET outcome = 'good', reason = NULL")
            first.plant("sync")
        self.assertEqual([(r["good"], r["interrupted"]) for r in second.table("batches", "--plant")], [("1", "0")])

        # As a copy of the station from before would send it.
        first.sql("UPDATE record SET outcome = 'interrupted'")
        first.plant("sync")
        self.assertEqual(self.sql("SELECT outcome FROM record"), ["good"])

    def test_a_history_of_many_parcels_resumes(self) -> None:
        line = self.new_line("line1")
        line.encode("a", 1, "--roll", "x")
        line.sql(
            "WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 2500) "
            "INSERT INTO record (batch, sequence, time, outcome, reason, detail, is_anonymous, is_decisive, "
            "from_counter, may_hold, user_offset, protection, is_sealed) "
            "SELECT 1, i, i, 'rejected', 'no-tag', CAST(x'41FF' AS TEXT), 0, 0, 0, 0, 0, '', 0 FROM n"
        )
        used = line.write("used.csv", "gtin,serial\n" + "".join(f"{GTIN},{n}\n" for n in range(9, 1209)))
        line.call("counter", "import", used)
        self.sql(
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';"
            "CREATE TRIGGER fail BEFORE INSERT ON record FOR EACH ROW WHEN (NEW.id = 1500) EXECUTE FUNCTION fail()"
        )
        self.join("line1", line=line, status=1)
        (sent,) = self.sql("SELECT count(*) FROM record")
        self.assertIn(f"Records waiting: {2500 - int(sent)}\n", line.plant("status", status=1))
        self.assertGreater(int(sent), 0)
        self.sql("DROP TRIGGER fail ON record")
        self.assertIn("Records waiting: 0\n", line.plant("sync"))
        self.assertEqual(self.sql("SELECT count(*), count(DISTINCT id) FROM record"), ["2500|2500"])
        self.assertEqual(self.sql("SELECT count(*) FROM spent_serial"), ["1200"])


class Alarms(PlantTest):
    def test_a_list_is_checked_before_its_run(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode_list("order", range(1, 4))
        refusal = second.encode_list("order", range(3, 6), status=2)
        self.assertIn(f"a duplicate: {COUNTER}(21)3 is on a tag of the batch 'order' of the station line1", refusal)
        self.assertEqual(second.sql("SELECT * FROM batch"), [])

    def test_a_clash_stops_both_stations(self) -> None:
        lines = self.join("line1"), self.join("line2")
        runs = []
        for line, serials in zip(lines, ("1\n2\n3\n4\n", "5\n6\n1\n7\n")):
            runs.append(self.begin(line, "order", "--data", line.write("l.csv", "serial\n" + serials), recipe=LISTED))
            runs[-1].wait_until(lambda line=line: line.sql("SELECT * FROM run"), "the run to start")
        runs[0].make(2)
        runs[0].wait_until(lambda: self.sql("SELECT name FROM running"), "the plant to hear of it")
        self.assertEqual(lines[1].table("batches", "--plant")[0]["state"], "running")
        runs[1].make(3)
        for run, other in zip(runs, ("line2", "line1")):
            self.assertRegex(run.end(1), f"stopped: plant alarm: .*\\(21\\)1 is on .* station {other}")
        listed = lines[0].plant("clashes", status=1).splitlines()[1:]
        self.assertEqual([row.split("\t")[1::4] for row in listed], [["line1", "1"], ["line2", "3"]])

        resume = ["order", 4, "--data", "l.csv"]
        self.assertIn("plant acknowledge", lines[0].encode(*resume, recipe=LISTED, status=2))
        lines[0].plant("acknowledge")
        lines[0].encode(*resume, recipe=LISTED)
        self.assertIn("ALARM", lines[1].plant("status", status=1))

    def test_identities_from_chips_clash_when_the_server_is_back(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        recipe = EPC + "[serial]\nsource = chip\n"
        first.relay.mode = "cut"
        first.encode("a", 2, recipe=recipe, sim="seed=5")
        second.encode("a", 2, recipe=recipe, sim="seed=5")
        first.relay.mode = "open"
        self.assertIn("duplicates: 2 identities", first.plant("sync", status=1))
        self.assertIn("duplicates: 2 identities", second.plant("sync", status=1))
        # A run that is over before its first records are sent still fails.
        self.assertIn("stopped: plant alarm", self.join("line3").encode("a", 1, recipe=recipe, sim="seed=5", status=1))


class Recipes(PlantTest):
    def test_releases_and_withdrawals_reach_every_station(self) -> None:
        first, second = self.new_line("line1"), self.join("line2")
        first.call("recipe", "release", first.recipe("Shirts", EPC))
        self.join("line1", line=first)
        second.plant("sync")
        second.call("run", "released:Shirts", "--reader=sim:nur?timing=none", "--count=1")

        # It overrules what it has seen, though its clock is far behind.
        second.call("recipe", "release", second.recipe("Shirts", EPC + "# ünïcode's\n"))
        second.sql("UPDATE revision SET decided = decided - 1e12 WHERE is_released")
        second.plant("sync")
        first.plant("sync")
        self.assertIn("# ünïcode's", first.call("recipe", "show", "Shirts")[0].decode())

        first.call("recipe", "withdraw", "Shirts")
        for line in first, second, first, second:
            line.plant("sync")
            self.assertEqual(line.sql("SELECT count(*) FROM revision WHERE is_released"), [(0,)])


class Access(PlantTest):
    def test_a_role_cannot_alter_records(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode("a", 1)
        before = self.sql("SELECT * FROM record")
        for statement in (
            "UPDATE record SET outcome = 'rejected'",
            "DELETE FROM lease",
            "TRUNCATE audit",
            "UPDATE counter SET next = 0",
            "INSERT INTO station VALUES ('x')",
            "SELECT take_records(1, '[]')",
            "SELECT admit('guest')",
            "CREATE TABLE own ()",
        ):
            done = self.server.psql(f"SET search_path = tagmill; {statement}", self.database, "line2", check=False)
            self.assertIn("permission denied", done.stderr, statement)

        # The same era and id, from another role, are another record.
        second.encode("a", 1)
        second.sql("UPDATE era SET mark = ?", first.sql("SELECT mark FROM era")[0][0])
        second.sql("UPDATE record SET detail = 'changed'")
        second.plant("sync")
        self.assertEqual(self.sql("SELECT * FROM record WHERE station = 'line1'"), before)

    def test_who_may_join(self) -> None:
        line, other = self.join("line1"), self.new_line("line1")
        self.assertIn("is a station already", other.plant("join", self.connection("line1"), status=2))
        self.assertIn("must be admitted", other.plant("join", self.connection("guest"), status=2))
        self.assertIn("no role x\"y", other.plant("init", self.connection("owner"), '--admit=x"y', status=2))
        self.assertIn("a plain role", other.plant("init", self.connection("owner"), f"--admit={ADMIN}", status=2))
        self.assertFalse((other.home / "s.db").exists())
        other.encode("alone", 1)
        self.assertIn("in no plant", other.plant("status"))
        other.plant("init", self.connection("owner"), "--admit=guest")
        other.plant("join", self.connection("guest"))

        line.env["TAGMILL_NEW_PIN"] = line.env["TAGMILL_PIN"] = "482913"
        line.call("user", "add", "Supervisor 1", "supervisor")
        self.assertIn("needs a supervisor", line.plant("leave", status=2))
        line.plant("sync")
        line.plant("leave", "--user=Supervisor 1")

        self.sql("UPDATE plant SET format = format + 1")
        self.assertIn("newer version", other.plant("sync", status=2))

    def test_no_password_is_taken_or_shown(self) -> None:
        line = self.new_line("line1")
        secret = self.server.password
        for connection in (
            f"{self.connection('line1')} password={secret}",
            f"{self.connection('line1')} sslpassword={secret}",
            f"postgresql://line1:{secret}@{HOST}:{self.server.port}/{self.database}",
            f"postgresql://line1:{secret}@[{HOST}",
            f"{self.connection('line1')} {secret}",
        ):
            self.assertNotIn(secret, line.plant("join", connection, status=2))
        line.write(".pgpass", f"{HOST}:*:*:*:wrong\n")
        self.assertIn("password authentication failed", line.plant("join", self.connection("line1"), status=1))
        self.assertFalse((line.home / "s.db").exists())

    def test_a_service_file_and_tls(self) -> None:
        line = self.new_line("line1")
        request = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
        request += f" -subj /CN={HOST} -keyout k -out c"
        subprocess.run(request.split(), cwd=line.home, check=True, capture_output=True)
        self.server.write("data/server.key", (line.home / "k").read_text())
        self.server.write("data/server.crt", (line.home / "c").read_text())
        self.server.sql("ALTER SYSTEM SET ssl = on")
        self.addCleanup(self.server.stop, signal.SIGINT)
        self.addCleanup(self.server.sql, "ALTER SYSTEM RESET ssl")
        self.server.stop()
        self.server.start()

        (line.home / ".pgpass").unlink()
        keys = [*self.connection("line1").split(), f"password={self.server.password}"]
        keys += ["sslmode=verify-full", "sslrootcert=c"]
        line.write(".pg_service.conf", "\n".join(["[plant]", *keys, ""]))
        self.assertNotIn(self.server.password, line.plant("join", "service=plant"))
        line.encode("a", 1)
        self.assertEqual(self.sql("SELECT count(*) FROM record"), ["1"])
        self.assertNotIn(self.server.password.encode(), (line.home / "s.db").read_bytes())


if __name__ == "__main__":
    main()
