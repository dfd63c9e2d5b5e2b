"""A scenario for the BlueSky air traffic simulator."""

from arinc_io.coordinates import decimal
from arinc_io.errors import FormatError
from arinc_io.legs import LegList
from arinc_io.plans.flight_data import FlightData
from arinc_io.wgs84 import geodesic


def render(route: LegList, flight: FlightData) -> str:
    """Points go by position alone, so no name from a file can become a command or be looked up."""
    start, call = route[0], flight.callsign
    if flight.cas_kt is None or start.altitude_ft is None:
        raise FormatError("a BlueSky scenario needs a speed and an altitude: give an aircraft")
    course_deg = flight.course_deg
    if course_deg is None:
        course_deg = geodesic(start.position, route[1].position).initial_course_deg
    where = ",".join(map(decimal, start.position))
    state = f"{course_deg:.2f},{start.altitude_ft:.0f},{flight.cas_kt:.2f}"
    commands = [f"CRE {call},{flight.aircraft_type},{where},{state}"]
    if flight.bank_deg is not None:
        commands.append(f"BANK {call},{flight.bank_deg:.2f}")
    fly_over = False
    for leg in route[1:]:
        if leg.fly_over != fly_over:
            fly_over = leg.fly_over
            commands.append(f"ADDWPT {call},{'FLYOVER' if fly_over else 'FLYBY'}")
        altitude = "" if leg.altitude_ft is None else f",{leg.altitude_ft:.0f}"
        commands.append(f"ADDWPT {call},{','.join(map(decimal, leg.position))}{altitude}")
    commands += [f"LNAV {call},ON", f"VNAV {call},ON"]
    return "".join(f"00:00:00.00>{command}\n" for command in commands)
