"""Path files and other tables: titles, headers and units."""

import unittest

from reading import FAULTS, ReadingTest


class PathFileTest(ReadingTest):
    def line(self, content: str, *flags: object) -> list[float]:
        """The start, end, duration and power of the path's only line."""
        self.meltpath("convert", self.file(content), "rows.csv", "--power-w", 100, *flags)
        (row,) = self.table("rows.csv")
        return [round(float(row[key]), 9) for key in ("x0_mm", "x1_mm", "start_s", "duration_s", "power_w")]

    def test_the_known_faults(self) -> None:
        for name, (program, length_mm) in {
            "path-first-row-note": ("3dthesis", 2),
            "path-metres-pmod": ("adamantine", 20),
            "path-count-line": ("adamantine", 20),
            "path-note-column": ("3dthesis", 2),
            "additivefoam-plain": ("additivefoam", 3),
        }.items():
            with self.subTest(name):
                facts = self.facts(FAULTS / f"{name}.txt")
                self.assertEqual((facts["format"], facts["mark_length_mm"], facts["warnings"]), (program, length_mm, []))
        self.assertEqual(self.line((FAULTS / "path-mm-per-s.txt").read_text())[3], 0.0025)

    def test_units_and_the_order_of_columns_are_obeyed(self) -> None:
        for text in (
            "Mode X(mm) Y(mm) Z(mm) Pmod Vel(m/s)/Time(s)\n1 10 0 0 0 0.5\n0 12 0 0 1.5 0.8",
            "Mode X (µm) Y (µm) Z (µm) Power (kW) Vel (mm/min) / Time (ms)\n1 1e4 0 0 0 500\n0 12e3 0 0 0.15 48000",
            "mode,x_mm,y_mm,z_mm,power_w,speed_mm_s\n1,10,0,0,0,0.5\n0,12,0,0,150,800",
            "Z[cm];Y[cm];X[cm];Scan speed [cm/s];Laser power [%];Mode\n0;0;1;0,5;0;1\n0;0;1,2;80;150;0",
            "# Mode X Y Z Power Param\n1 0.01 0 0 0 0.5 // wait\n0 0.012 0 0 150 0.8",
            "Mode X Y Z Power Speed\n- mm mm mm W mm/s\n1 10 0 0 0 0.5\n0 12 0 0 150 800",
            "Mode X Y Z Power Param\n(0/1) (mm) (mm) (mm) (W) (mm/s)\n1 10 0 0 0 0.5\n0 12 0 0 150 800",
            "Mode,X,Y,Z,Pmod,Speed\nflag,mm,mm,mm,1,mm/s\n1,10,0,0,0,0.5\n0,12,0,0,1.5,800",
            "Units: mm, ms, W, mm/s\nMode X Y Z Power Param\n1 10 0 0 0 500\n0 12 0 0 150 800",
            "# All values in metres, speed in cm/s\nMode X Y Z Pmod Vel\n1 0.01 0 0 0 0.5\n0 0.012 0 0 1.5 80",
            "Bracket, in cm\nLayer 1 of 20, 200 W\nMode X Y Z Pmod Vel\n1 1 0 0 0 0.5\n0 1.2 0 0 1.5 0.8",
            "mode,x_mm,y_mm,z_mm,power_w,speed_mmps\n1,10,0,0,0,0.5\n0,12,0,0,150,800",
            "Units: cm\nMode X Y Z Pmod Vel\n1 1 0 0 0 0.5\n0 1.2 0 0 1.5 0.8",
            "Mode X(mm) Y(mm) Z(mm) Pmod Vel(mm/s) Time(us)\n1 10 0 0 0 5e5\n0 12 0 0 1.5 800",
            "Note\tMode\tX(mm)\tY(mm)\tZ(mm)\tPmod\tVel\nto 1 side\t1\t10\t0\t0\t0\t0.5\n\t0\t12\t0\t0\t1.5\t0.8",
            "Mode X(mm) Y(mm) Z(mm) Power Vel\n1 10 0 0 0 0.5 first spot\n0 12 0 0 150 0.8",
        ):
            with self.subTest(text):
                self.assertEqual(self.line(text), [10, 12, 0.5, 0.0025, 150])

    def test_the_flag_settles_only_what_the_header_leaves_open(self) -> None:
        bare = "mode x y z p t\n1 0.01 0 0 0 0\n0 0.012 0 0 2 0.8"
        self.unreadable("name one in --path-format", bare)
        self.assertEqual(self.line(bare, "--path-format", "adamantine"), [10, 12, 0, 0.0025, 200])
        self.assertEqual(self.line(bare, "--path-format", "additivefoam"), [10, 12, 0, 0.0025, 2])
        facts = self.facts(FAULTS / "path-mm-per-s.txt", "--path-format", "additivefoam")
        self.assertEqual(facts["mark_length_mm"], 2)
        self.warns("path_format is additivefoam, but the header", facts)

    def test_an_assumed_unit_is_named(self) -> None:
        self.warns("millimetres are assumed", self.facts("Mode X Y Z Pmod Vel/Time\n1 0 0 0 0 0\n0 5 0 0 1 1"))
        self.warns("metres are assumed", self.facts("Mode x y z pmod param\n1 0 0 0 0 0\n0 5 0 0 1 1"))
        self.warns("metres are assumed", self.facts("Mode X Y Z Pmod Param\n1 0 0 0 0 0\n0 0.5 0 0 1 1"))
        self.warns("runs at 800 m/s", self.facts("Mode X(mm) Y(mm) Z(mm) Pmod Speed\n1 0 0 0 0 0\n0 2 0 0 1 800"))
        self.unreadable("in --path-format", "Mode X Y Z Pmod Vel/Time\n1 0 0 0 0 0\n0 0.02 0 0 1 1")
        self.unreadable("in --path-format", "Mode x y z pmod param\n1 0 0 0 0 0\n0 50 0 0 1 1")

    def test_adamantine_stops_at_its_count(self) -> None:
        path = (FAULTS / "path-count-line.txt").read_text()
        longer = self.facts(path + "0 0.05 0.01 0 1 0.8\n")
        self.assertEqual(longer["mark_length_mm"], 20)
        self.warns("The last 1 of its 3 rows", longer)
        self.warns("declares 5 rows and has 2", self.facts(path.replace("\n2\n", "\n5\n")))
        self.assertEqual(self.facts(path + "SCAN_PATH_END\n")["warnings"], [])

    def test_what_cannot_be_known_is_refused(self) -> None:
        rows = "\n1 10 0 0 0 0\n0 12 0 0 1 1\n"
        header = "Mode X(mm) Y(mm) Z(mm) Pmod Vel"
        self.unreadable('the unit "thou" of the column "X(thou)"', header.replace("X(mm)", "X(thou)") + rows)
        self.unreadable('the unit "mil" of the column "X_mil"', header.replace("X(mm)", "X_mil") + rows)
        self.unreadable('the unit "mil" above the rows', "Units: mil\nMode X Y Z Pmod Vel" + rows)
        self.unreadable('the unit "mph"', header + "(mph)" + rows)
        self.unreadable("has no column for the mode", "X(mm) Y(mm) Z(mm) Pmod Vel Laser" + rows)
        self.unreadable("more than one column for the speed", header + " Time\n1 0 0 0 0 0 1\n")
        for first in ("1 1O 0 0 0 0", "start 1 10 0 0 0 0", "1 10 0 0 0", "1 10 0 0 0 0 2", "1 10mm 0mm 0mm 0 0"):
            self.unreadable("line 2: ", f"{header}\n{first}{rows}")
        self.warns('The column "Laser" is not read', self.facts(header + " Laser\n1 0 0 0 0 0 2\n0 1 0 0 1 1 2"))


class TableTest(ReadingTest):
    def test_no_row_of_numbers_is_a_title_and_no_other_unit_passes(self) -> None:
        self.meltpath("convert", FAULTS / "path-mm-per-s.txt", "path.csv")
        header, row = (self.folder / "path.csv").read_text().splitlines()
        self.unreadable("line 1: there is no header above this row", f"{row}\n{header}\n{row}\n")
        self.unreadable('lacks column x0_mm, and has "x0_um"', f"{header.replace('x0_mm', 'x0_um')}\n{row}\n")
        for cause, probes in {
            "line 1: there is no header above": "1,0,0,0.001 # first\nx_mm,y_mm,depth_mm,t_s\n1,0,0,0.002\n",
            'lacks column t_s, and has "t_ms"': "x_mm,y_mm,depth_mm,t_ms\n1,0,0,2\n",
        }.items():
            self.refuses(cause, "simulate", "path.csv", "--probes", self.write("probes.csv", probes))


if __name__ == "__main__":
    unittest.main()
