"""A sentence for each status."""

from cython_core.c_api.header cimport (
    FMS_COARSENED, FMS_CONES_OUT_OF_REACH, FMS_ERROR_ARGUMENT, FMS_ERROR_CAPACITY,
    FMS_ERROR_NO_SEARCH, FMS_ERROR_NO_WEATHER, FMS_ERROR_PLANNER, FMS_ERROR_WORKSPACE,
    FMS_GOAL_BLOCKED, FMS_NONE_FOUND, FMS_OK, FMS_CHECK_FAILED, FMS_SEARCHING, FMS_START_BLOCKED,
    fms_status,
)


cdef const char* message_of(fms_status status) noexcept nogil:
    if status == FMS_OK:
        return "done"
    if status == FMS_SEARCHING:
        return "the search needs more work"
    if status == FMS_COARSENED:
        return "the frame needs more than capacity.blocks, so its forbidden cells were enlarged"
    if status == FMS_START_BLOCKED:
        return "no route: the start is in a margin or off the frame"
    if status == FMS_GOAL_BLOCKED:
        return "no route: the goal is in a margin or off the frame"
    if status == FMS_CONES_OUT_OF_REACH:
        return "no route: so few turns of that size cannot lead from the start to the goal"
    if status == FMS_NONE_FOUND:
        return "no route was found, though one may exist"
    if status == FMS_CHECK_FAILED:
        return "the route breaks a rule, which its verdict names"
    if status == FMS_ERROR_ARGUMENT:
        return "an argument is null or out of range; with a planner, fms_last_error names it"
    if status == FMS_ERROR_CAPACITY:
        return (
            "capacity needs rows and cols from 1 to 4,096, legs from 1 to 32, "
            "blocks from 1 to 1,000,000, and an FMS_EFFORT_ value"
        )
    if status == FMS_ERROR_WORKSPACE:
        return "workspace must hold at least fms_workspace_size(capacity) bytes"
    if status == FMS_ERROR_PLANNER:
        return "planner must come from fms_setup, and its workspace must stay where it was"
    if status == FMS_ERROR_NO_WEATHER:
        return "no weather is loaded: call fms_load_weather first"
    if status == FMS_ERROR_NO_SEARCH:
        return "no search has begun since the weather was loaded: call fms_begin first"
    return "not a status of this library"
