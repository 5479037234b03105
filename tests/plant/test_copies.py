"""Stations and servers that were restored, cloned or failed over."""

import shutil

from plant import Line, PlantTest
from postgres import HOST, Server
from station import EPC, GTIN, main

COPY = "is a restored, moved or cloned copy of the station line1"
WAITING = "gives no serials until it has heard from"


class Stations(PlantTest):
    def test_a_restored_backup_needs_no_server_to_be_noticed(self) -> None:
        line = self.join("line1")
        line.encode("a", 3)
        line.call("db", "backup", "old.db")
        line.encode("a", 6, sim="seed=7")
        lost = line.serials()
        shutil.copyfile(line.home / "old.db", line.home / "s.db")
        line.relay.mode = "cut"
        self.assertIn(COPY, line.encode("a", 9, status=2))
        self.assertIn(COPY, line.plant("trust", status=2))
        line.relay.mode = "open"
        self.assertIn("--replace", line.plant("join", status=2))
        line.plant("join", "--replace")
        # The same labels again, so that ids, sequence numbers and tags all repeat.
        line.encode("a", 6, sim="seed=7")
        self.assertGreater(min(line.serials()[3:]), max(lost))
        tags = line.json("--plant", "a")["tags"]
        self.assertEqual([int(tag["serial"]) for tag in tags], lost + line.serials()[3:])
        self.assertEqual([tag["sequence"] for tag in tags], list(range(1, 10)))

    def test_a_whole_disk_that_is_put_back_in_place(self) -> None:
        line, image = self.join("line1"), self.new_line("line1")
        line.encode("a", 3)
        line.copy_disk_to(image)
        line.relay.mode = "cut"
        line.encode("b", 3)
        image.copy_disk_to(line)
        self.assertIn(COPY, line.encode("c", 1, status=2))
        self.assertEqual(line.leases(), [])

    def test_a_backup_from_before_the_plant_and_a_new_database(self) -> None:
        line = self.new_line("line1")
        line.encode("a", 1)
        line.call("db", "backup", "old.db")
        self.join("line1", line=line)
        (line.home / "s.db").unlink()
        self.assertIn("knows of no plant", line.encode("b", 1, status=2))
        shutil.rmtree(line.home / "s.db-plant")
        shutil.copyfile(line.home / "old.db", line.home / "s.db")
        self.assertIn("knows of no plant", line.encode("b", 1, status=2))
        line.plant("leave", "--force")
        line.encode("b", 1)

    def test_a_clone_beside_its_running_original(self) -> None:
        line, clone = self.join("line1"), self.new_line("line1")
        run = self.begin(line, "a", "--count=10")
        run.make(3)
        line.copy_disk_to(clone)
        self.assertIn(COPY, clone.encode("b", 1, status=2))
        run.hear("plant alarm: a restored or cloned copy")
        self.assertIn("with an empty one", clone.plant("join", self.connection("line2"), "--replace", status=2))
        run.make(3)

        self.assertIn("State: member", clone.plant("join", "--replace", status=1))
        clone.encode("b", 3)
        self.assertIn(COPY, run.end(1))
        line.plant("sync", status=2)
        self.assertEqual(self.sql("SELECT count(*), count(DISTINCT serial) FROM record"), ["9|9"])

    def test_a_snapshot_that_the_seal_cannot_tell_is_noticed_by_the_server(self) -> None:
        line = self.join("line1")
        line.encode("a", 1)
        (old,) = line.sql("SELECT token, seq FROM plant")
        line.plant("sync")
        line.sql("UPDATE plant SET token = ?, seq = ?", *old)
        self.assertIn(COPY, line.encode("b", 1, status=2))
        self.assertEqual(line.leases(), [])

    def test_leases_from_before_a_restart(self) -> None:
        line = self.join("line1")
        line.encode("a", 1)
        line.sql("UPDATE plant SET boot = 'an earlier one'")
        line.relay.mode = "cut"
        self.assertIn("tagmill plant trust", line.encode("b", 1, status=2))
        line.plant("trust")
        line.encode("b", 1)
        self.assertEqual(line.serials(), [1, 2])

        last = line.leases()[-1][1]
        line.sql("UPDATE plant SET boot = 'an earlier one'")
        line.relay.mode = "open"
        line.encode("c", 1)
        self.assertEqual(line.serials("c"), [last + 1])


class Servers(PlantTest):
    def work_on(self, *lines: Line) -> None:
        for line in lines:
            line.encode("later", 2, recipe=EPC + "[serial]\nfirst = 3000\n")

    def test_failing_over_to_a_standby_that_lags(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        first.encode("a", 2)
        standby = Server(self.server)
        self.addCleanup(standby.close)
        standby.start()
        # The standby's roster lacks the third, and its counter both of the later leases.
        third = self.join("line3")
        second.plant("join", f"postgresql://line2@{HOST}:{standby.port},{HOST}:{self.server.port}/{self.database}")
        self.work_on(first, third)
        first.json("--plant", "a")
        self.server.stop()
        standby.promote()
        self.server = first.relay.server = third.relay.server = standby

        self.assertIn(f"{WAITING} line1", second.encode("a", 2, status=2))
        self.assertIn(f"{WAITING} line3", first.encode("b", 2))
        self.assertIn("line3\tawaited", second.plant("status"))
        third.plant("sync")
        self.work_on(second)
        self.assert_plant_has_all(first, second, third)
        self.assert_distinct(first, second, third)

    def test_restoring_a_dump_with_a_station_that_never_comes_back(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        self.server.tool("pg_dump", "-Fc", "-f", "dump", self.connection("owner"))
        second.encode("a", 2)
        self.server.tool("pg_restore", "--clean", "-d", self.connection("owner"), "dump")
        self.assertIn(f"{WAITING} line2", first.encode("a", 2, status=2))
        refusal = first.plant("recover", self.connection("line1"), "--skip=0", status=2)
        self.assertIn("only the database's owner", refusal)
        first.plant("recover", self.connection("owner"), "--skip=50000")
        first.encode("a", 2)
        self.assertEqual(first.serials(), [50001, 50002])
        self.assert_plant_has_all(first, second)

    def roll_back(self, action) -> None:
        """A copy of the database's files has the same timeline and the same tables."""
        self.server.sql(f"CREATE DATABASE {self.database}_old OWNER owner TEMPLATE {self.database}")
        action()
        self.server.sql(f"DROP DATABASE {self.database} (FORCE)")
        self.server.sql(f"ALTER DATABASE {self.database}_old RENAME TO {self.database}")

    def test_a_copy_of_the_files_is_noticed_by_the_first_station_that_is_ahead(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        self.roll_back(lambda: self.work_on(first, second))
        self.assertIn(f"{WAITING} line2", first.plant("sync"))
        self.assert_plant_has_all(second, first)
        first.encode("b", 2, recipe=EPC.replace(GTIN, "09506000134352"))
        self.assert_distinct(first, second)

    def test_the_owner_says_that_the_files_were_restored(self) -> None:
        first, second = self.join("line1"), self.join("line2")
        self.roll_back(lambda: first.encode("a", 2))
        second.plant("recover", self.connection("owner"))
        self.assertIn(f"{WAITING} line1", second.encode("a", 2, status=2))
        first.plant("sync")
        second.encode("a", 2)
        self.assert_distinct(first, second)

    def test_another_plant_at_the_same_address(self) -> None:
        line = self.join("line1")
        line.encode("a", 2)
        self.sql("DROP SCHEMA tagmill CASCADE")
        self.assertIn("holds no plant", line.plant("sync", status=2))
        line.plant("init", self.connection("owner"), "--admit=line1")
        self.assertIn("another plant", line.plant("sync", status=2))
        line.plant("leave", "--force")
        line.plant("join")
        line.encode("a", 4)
        self.assert_plant_has_all(line)
        self.assert_distinct(line)


if __name__ == "__main__":
    main()
