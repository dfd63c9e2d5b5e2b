"""Made-up ARINC 424 records, laid out by the published column numbers."""

from tests.support import pilot

FIELD = (40.0, -100.0)


def record(*fields):
    line = [" "] * 132
    for first, text in (*fields, (124, "000012101")):
        line[first - 1 : first - 1 + len(text)] = text
    return "".join(line)


def packed(position):
    text = ""
    for angle_deg, letters, width in zip(position, ("NS", "EW"), (2, 3), strict=True):
        minutes, hundredths = divmod(round(abs(angle_deg) * 360_000), 6000)
        text += f"{letters[angle_deg < 0]}{minutes // 60:0{width}}{minutes % 60:02}{hundredths:04}"
    return text


def waypoint(ident, position, region="K1"):
    return record((1, "SUSAEAENRT"), (14, ident), (20, f"{region}0"), (33, packed(position)))


def leg(section, procedure, route, sequence, fix, terminator, *more):
    where = [(30, fix), (35, "K1PG" if fix.startswith("RW") else "K1EA")] if fix else []
    head = (1, f"SUSAP KXYZK1{section}{procedure}"), (20, route), (27, f"{sequence:03}")
    return record(*head, *where, (39, "0"), (48, terminator), *more)


def small_cifp():
    """An airport with 10 degrees of east variation, and an approach to runway 08 (090 true)."""
    west = {name: pilot.walk(FIELD, 270, km * 1000) for name, km in (("FINAL", 10), ("INTER", 20))}
    west["NORTH"] = pilot.walk(west["INTER"], 0, 15_000)
    return [
        "HDR01MADE UP",
        record((1, "SUSAP KXYZK1A"), (22, "0"), (33, packed(FIELD)), (52, "E0100"), (94, "XYZ")),
        record((1, "SUSAP KXYZK1GRW08"), (22, "0"), (28, "0800"), (33, packed(FIELD))),
        *(waypoint(name, position) for name, position in west.items()),
        waypoint("TWINS", (40.5, -100.0)),
        waypoint("TWINS", (48.0, 11.0), "ED"),
        leg(
            "F", "I08", "ANORTH", 10, "NORTH", "IF", (83, "B FL12008000"), (100, "210"), (118, "-")
        ),
        leg("F", "I08", "ANORTH", 20, "INTER", "TF"),
        leg("F", "I08", "I", 10, "INTER", "IF", (83, "+ 04000")),
        leg("F", "I08", "I", 20, "FINAL", "CF", (39, "1E  F"), (71, "07990054")),
        record((1, "SUSAP KXYZK1FI08"), (20, "I"), (27, "020FINALK1EA2W")),
        leg("F", "I08", "I", 30, "RW08", "CF", (40, "GY M"), (71, "0800"), (103, "-300")),
        leg("F", "I08", "I", 40, "", "CA", (42, "M"), (71, "091T"), (83, "+ 03000")),
        leg("F", "I08", "I", 50, "NORTH", "DF", (44, "L")),
        leg("F", "I08", "I", 60, "NORTH", "HM", (44, "R"), (71, "3500T010")),
    ]
