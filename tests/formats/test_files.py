import pytest

from arinc_io import FormatError, Leg, write_plan
from arinc_io.coordinates import parse_position
from arinc_io.files import write_files

LEGS = [Leg("BYP", 33.537486, -96.234094, "IF", 8000), Leg("ÅRE", -0.5, 179.9999996)]


def test_an_x_plane_plan_is_written_row_by_row(tmp_path):
    write_plan(tmp_path / "plan.FMS", LEGS)
    assert (tmp_path / "plan.FMS").read_text("utf-8").splitlines() == [
        "I",
        "1100 Version",
        "CYCLE 1710",
        "DEP BYP",
        "DES ÅRE",
        "NUMENR 2",
        "28 BYP DRCT 8000.000000 33.537486 -96.234094",
        "28 ÅRE DRCT 0.000000 -0.500000 180.000000",
    ]


def test_a_row_of_a_real_x_plane_plan_is_reproduced(data, tmp_path):
    real = (data / "plans/fms/v1100_ENHD.fms").read_text().splitlines()
    rows = [line for line in real if line.startswith("28 ")]
    fields = [row.split() for row in rows]
    legs = [Leg(f[1], float(f[4]), float(f[5]), "TF", float(f[3])) for f in fields]
    write_plan(tmp_path / "plan.fms", legs)
    ours = (tmp_path / "plan.fms").read_text().splitlines()
    assert (ours[:3], ours[6:]) == (real[:3], rows)


@pytest.mark.parametrize(
    ("name", "legs", "words"),
    [
        ("plan.txt", LEGS, "must end in one of: .fms"),
        ("plan.fms", LEGS[:1], "at least two points"),
        ("plan.fms", [*LEGS, Leg("B", None, None)], "no position for B"),
        ("nowhere/plan.fms", LEGS, "there is no folder"),
    ],
)
def test_a_plan_that_cannot_be_written_leaves_nothing(tmp_path, name, legs, words):
    with pytest.raises(FormatError, match=f"{name}: .*{words}"):
        write_plan(tmp_path / name, legs)
    assert list(tmp_path.iterdir()) == []


def test_when_one_file_fails_the_others_keep_their_old_content(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    with pytest.raises(FormatError, match="cannot be written"):
        write_files({tmp_path / "old": b"new", tmp_path / "nowhere" / "next": b"new"})
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_loop_of_links_is_refused(tmp_path):
    (tmp_path / "loop.fms").symlink_to("loop.fms")
    with pytest.raises(FormatError, match="cannot be written: Too many levels"):
        write_plan(tmp_path / "loop.fms", LEGS)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("33.5,-96.25", (33.5, -96.25)),
        (" -33.5 , +96.25 ", (-33.5, 96.25)),
        ("33.5 \N{MINUS SIGN}96.25", (33.5, -96.25)),
        ("33.5n 96.25w", (33.5, -96.25)),
        ("3330N09615W", (33.5, -96.25)),
        ("S3330.0 E09615.0", (-33.5, 96.25)),
        ("N33300W096150", (33.5, -96.25)),
        ("333036N0961500W", (33.51, -96.25)),
        ("35\N{DEGREE SIGN}30'N 96\N{DEGREE SIGN}00'36\"W", (35.5, -96.01)),
        ("S 35 30.6, E 6 00", (-35.51, 6)),
        ("30N157W", (30, -157)),
        ("N33321495W096140274", (33.537486, -96.234094)),
    ],
)
def test_positions_in_the_usual_spellings(text, expected):
    assert parse_position(text) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("-96.2,33.5", "latitude comes first"),
        ("33,200", "longitude must be"),
        ("3160N03454E", "minutes or seconds of 60"),
        ("3330N9615W", "needs 3 digits of degrees"),
        ("33,5 96,2", "is not a position"),
        ("nan,0", "is not a position"),
    ],
)
def test_a_doubtful_position_is_refused(text, words):
    with pytest.raises(FormatError, match=words):
        parse_position(text)
