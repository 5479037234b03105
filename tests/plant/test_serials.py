"""No serial is given twice, whatever becomes of the server, the network and the stations."""

import json
import signal

from plant import COUNTER, ROLES, Line, PlantTest, numbers
from station import EPC, GTIN, SOURCE, main

LEASED_OUT = "no leased serial of the counter"


class Serials(PlantTest):
    def serve_roll(self, line: Line) -> tuple[str, object]:
        options = f"--timing none --seed {next(numbers)} --fault bad-cell=0.03 --listen 127.0.0.1:0 --dump dump.json"
        emulator = line.start("sim", "nur", "--tags=400", *options.split())
        self.addCleanup(emulator.communicate)
        self.addCleanup(emulator.kill)
        return emulator.stdout.readline().decode().strip(), emulator

    def test_four_stations_through_stops_and_kills(self) -> None:
        lines = [self.new_line(role) for role in ROLES]
        for line in lines:
            line.plant("join", self.connection(line.role), "--block=60")
        readers, emulators = zip(*map(self.serve_roll, lines))

        def begin(i: int):
            return self.begin(lines[i], "order", "--count=130", reader=readers[i])

        def advance(to: int) -> None:
            """Leaves each with labels still to do, so that what comes next meets it at work."""
            for run in runs:
                run.feed(max(to + 6 - run.line.count("order"), 0) + 4)
            for run in runs:
                run.reach(to)

        def wait_for_stock() -> None:
            held = "SELECT sum(max(last - max(first, next) + 1, 0)) FROM lease, counter WHERE state = 'live'"
            for run in runs:
                run.wait_until(lambda run=run: run.line.sql(held)[0][0] >= 45, "a new lease")

        def restart(i: int) -> None:
            runs[i].kill()
            runs[i] = begin(i)

        runs = [begin(i) for i in range(len(lines))]
        advance(10)
        restart(0)
        wait_for_stock()
        self.server.stop(signal.SIGINT)
        advance(30)
        restart(1)
        advance(35)
        self.server.start()
        wait_for_stock()
        advance(60)
        wait_for_stock()
        self.server.kill()
        restart(2)
        advance(80)
        self.server.start()
        wait_for_stock()
        advance(105)
        restart(3)
        wait_for_stock()
        for run in runs:
            run.feed(200)
        for run in runs:
            run.end(0)

        passed, written = [], []
        for line, emulator in zip(lines, emulators):
            emulator.terminate()
            emulator.wait()
            tags = {tag["id"]: tag for tag in json.loads((line.home / "dump.json").read_text())["tags"]}
            good = line.sql("SELECT hex(tag), hex(epc) FROM record WHERE outcome = 'good'")
            self.assertEqual([tags[tid]["epc"] for tid, _ in good], [epc for _, epc in good])
            passed += [epc for _, epc in good]
            written += [tag["epc"] for tag in tags.values() if tag["epc"][:14] == good[0][1][:14]]
            line.call("db", "check")
        self.assertEqual(len(set(passed)), 4 * 130)
        self.assertEqual(len(written), len(set(written)))
        self.assert_plant_has_all(*lines)
        self.assert_distinct(*lines)

    def test_warns_and_then_stops_with_the_server_gone(self) -> None:
        line = self.join("line1", block=40)
        run = self.begin(line, "a", "--count=200")
        run.make(1)
        line.relay.mode = "cut"
        run.hear("cannot be reached")
        left = line.leases()[-1][1] - line.serials()[-1]
        self.assertIn(f"the run stops after {left} more serials of {COUNTER}", run.log.read_text())
        run.make(left - 5)
        run.hear(", in about")
        run.feed(50)
        messages = run.end(1)
        self.assertIn(LEASED_OUT, messages)
        self.assertIn("have yet to reach the plant", messages)
        self.assertEqual(line.count("a"), left + 1)
        self.assertEqual(line.sql("SELECT count(*) FROM record"), [(left + 1,)])
        self.assertRegex(line.encode("a", 100, status=2), f"cannot be reached.*{LEASED_OUT}")
        line.relay.mode = "open"
        line.encode("a", left + 10)
        self.assert_plant_has_all(line)

    def test_a_silent_server_holds_no_label_up(self) -> None:
        line = self.join("line1")
        run = self.begin(line, "a", "--count=60")
        run.make(1)
        line.relay.mode = "silent"
        run.wait_until(lambda: line.sql("SELECT previous_token FROM plant") != [(None,)], "an exchange to begin")
        run.make(58)
        self.assertNotIn("cannot be reached", run.log.read_text())
        run.kill()
        line.env["TAGMILL_PLANT_WAIT"] = "0.1"
        self.assertIn("the run starts without it", line.encode("b", 5))
        line.relay.mode = "open"
        self.assert_plant_has_all(line)

    def test_lost_answers_cost_only_their_leases(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode("a", 5)
        first.relay.mode = "deaf"
        first.encode("b", 20, "--roll", "x")
        first.plant("sync", "a.recipe", "--count=5000", status=1)
        self.assertEqual(self.sql("SELECT count(*) FROM record"), ["25"])
        self.assertIn("Records waiting: 20", first.plant("status", status=1))
        second.encode("a", 5)
        first.relay.mode = "open"
        first.encode("c", 90)
        self.assertGreater(first.relay.lost_answers, 1)
        self.assert_plant_has_all(first, second)
        self.assert_distinct(first, second)

    def test_a_join_whose_answer_is_lost_is_finished_by_the_next(self) -> None:
        line = self.join("line1")
        line.plant("leave")
        line.relay.mode = "deaf"
        line.plant("join", status=1)
        self.assertIn("joining the plant was cut short", line.encode("a", 1, status=2))
        line.relay.mode = "open"
        self.assertIn("State: member", line.plant("join"))
        line.encode("a", 1)

    def test_two_programs_on_one_database(self) -> None:
        line = self.join("line1")
        runs = [self.begin(line, batch, "--count=40") for batch in "ab"]
        for run in runs:
            run.feed(40)
        line.plant("sync")
        for run in runs:
            run.end(0)
        self.assert_plant_has_all(line)
        self.assert_distinct(line)

    def test_joining_carries_spent_serials_in_and_reports_overlap(self) -> None:
        first, second, third = self.new_line("line1"), self.new_line("line2"), self.new_line("line3")
        first.encode("alone", 10)
        second.encode("alone", 10, recipe=EPC + "[serial]\nfirst = 8\n")
        third.encode("alone", 3, recipe=EPC + "[serial]\nfirst = 5000\n")
        self.join("line1", line=first)
        first.encode("a", 1)
        self.assertEqual(first.serials("a"), [11])
        self.join("line2", line=second, status=1)
        self.assertIn(f"overlap: some from 8 to 17 of the counter {COUNTER}", second.joined)
        self.assertIn("duplicates: 3 identities", second.joined)
        self.assertIn("at the station line2", first.plant("sync", status=1))
        first.encode("b", 2)
        self.assertEqual(first.serials("b"), [18, 19])
        self.join("line3", line=third)
        second.encode("a", 1)
        self.assertEqual(second.serials("a"), [5003])

    def test_imports_and_lists_are_cut_from_other_leases(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode("a", 1)
        second.call("counter", "spend", GTIN, "2-4")
        second.call("counter", "spend", GTIN, "12-1000000")
        second.call("counter", "import", second.write("used.csv", f"gtin,serial\n{GTIN},6\n{GTIN},1000002\n"))
        second.encode_list("listed", range(8, 10))
        first.encode("b", 6)
        self.assertEqual(first.serials("b"), [5, 7, 10, 11, 1000001, 1000003])
        self.assertIn("imported as spent at the station line2", first.encode_list("c", range(500, 501), status=2))
        (account,) = first.json("b")["counters"]
        self.assertEqual((account["good"], account["unused"]), (6, 0))

    def test_a_short_range_is_shared_and_ends(self) -> None:
        lines = [self.join(role, block=10000) for role in ROLES[:2]]
        recipe = EPC + "[serial]\nlast = 100\n"
        for line in lines:
            line.encode("a", 20, recipe=recipe)
        self.assertIn("up to its last serial, 100", lines[0].encode("b", 90, recipe=recipe, status=1))
        self.assertEqual(max(lines[0].serials()), 100)
        self.assertIn("up to its last serial, 100", lines[0].encode("b", 90, recipe=recipe, status=2))
        self.assert_distinct(*lines)

    def test_a_list_leases_each_of_its_products(self) -> None:
        lines = [self.join(role, block=10000) for role in ROLES[:2]]
        order = [str(SOURCE / "data/recipes/order-list.recipe"), "--data", str(SOURCE / "data/recipes/order.csv")]
        for line in lines:
            line.plant("sync", *order)
            line.relay.mode = "cut"
            line.call("run", *order, "--reader", f"sim:nur?timing=none&chip=monza-4qt&seed={next(numbers)}")
            line.relay.mode = "open"
        self.assert_plant_has_all(*lines)
        self.assertEqual(self.sql("SELECT count(DISTINCT identity), count(DISTINCT counter) FROM record"), ["12|3"])
        self.assertEqual(self.sql("SELECT max(last - first) < 100 FROM lease"), ["t"])

    def test_other_kinds_of_counter(self) -> None:
        lines = [self.join(role) for role in ROLES[:2]]
        sscc = "[epc]\nscheme = sscc-96\nfilter = 0\ncompany-prefix = 9506000\nextension = 1\nserial = {serial}\n"
        lines[0].encode("first", 1, recipe=sscc)
        # A whole EPC names no counter; this one is serial 2 of that SSCC.
        whole = lines[1].write("whole.csv", "epc\nurn:epc:tag:sscc-96:0.9506000.1000000002\n")
        lines[1].call("counter", "import", whole)
        lines[1].plant("sync")
        lines[0].encode("second", 1, recipe=sscc)
        self.assertEqual(lines[0].serials(), [1, 3])
        for line in lines:
            line.encode("text", 2, recipe="[user]\ntext = No. {serial}\n", sim=f"chip=monza-4qt&seed={next(numbers)}")
        self.assertFalse(set(lines[0].serials("text")) & set(lines[1].serials("text")))

    def test_a_reader_enumerates_only_within_a_lease(self) -> None:
        recipe = str(SOURCE / "data/recipes/enumeration.recipe")
        for role, block, is_by_reader in ("line1", 10, False), ("line2", 100, True):
            line = self.join(role, block=block)
            reader = f"sim:nur?timing=none&chip=monza-4qt&tags=5&in-field=5&seed={next(numbers)}"
            line.call("run", recipe, "--reader", reader, "--count=5")
            self.assertEqual(line.sql("SELECT count(*) > 0 FROM audit WHERE action = 'enumerated'"), [(is_by_reader,)])
        unleased = "SELECT FROM lease WHERE station = record.station COLLATE \"C\" AND serial BETWEEN first AND last"
        self.assertEqual(self.sql(f"SELECT count(*) FROM record WHERE EXISTS ({unleased})"), ["10"])

    def test_leaving_and_joining_again(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode("a", 3)
        second.encode("a", 3)
        first.relay.mode = "cut"
        first.plant("leave", status=1)
        first.relay.mode = "open"
        first.plant("leave")
        self.assertEqual(first.sql("SELECT name FROM sqlite_schema WHERE name LIKE 'queue%'"), [])
        self.assertIn("belongs to the plant that this station has left", first.encode("b", 1, status=2))
        first.encode("own", 2, recipe=EPC.replace(GTIN, "09506000134352") + "[serial]\nfirst = 7000\n")
        first.plant("join")
        first.encode("b", 3)
        self.assert_plant_has_all(first, second)
        second.plant("leave", "--alone")
        second.encode("c", 1)
        highest = int(self.sql(f"SELECT max(last) FROM lease WHERE counter = '{COUNTER}'")[0])
        self.assertEqual(second.serials("c"), [highest + 1])
        second.plant("join")
        self.assert_distinct(first, second)


if __name__ == "__main__":
    main()
