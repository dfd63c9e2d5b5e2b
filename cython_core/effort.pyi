EFFORTS: dict[str, dict[str, object]]
FLIGHT_EFFORTS: dict[str, dict[str, object]]
