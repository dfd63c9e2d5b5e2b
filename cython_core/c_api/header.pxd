# The names of include/fms_planner.h, which describes them.

from libc.stdint cimport int32_t, uint8_t

cdef extern from "fms_planner.h":
    ctypedef int32_t fms_status

    enum:
        FMS_VERSION
        FMS_OK, FMS_SEARCHING, FMS_COARSENED, FMS_START_BLOCKED, FMS_GOAL_BLOCKED
        FMS_CONES_OUT_OF_REACH, FMS_NONE_FOUND, FMS_CHECK_FAILED
        FMS_ERROR_ARGUMENT, FMS_ERROR_CAPACITY, FMS_ERROR_WORKSPACE, FMS_ERROR_PLANNER
        FMS_ERROR_NO_WEATHER, FMS_ERROR_NO_SEARCH
        FMS_MAX_LEGS, FMS_EFFORT_THOROUGH, FMS_UNKNOWN, FMS_LEVELS
        FMS_RULE_NONE, FMS_RULE_MAX_LEGS, FMS_RULE_LEG_CLEARANCE, FMS_RULE_TURN_CLEARANCE
        FMS_RULE_UNCHECKED

    ctypedef struct fms_capacity:
        int32_t rows, cols, legs, blocks, effort

    ctypedef struct fms_planner:
        pass

    ctypedef struct fms_point:
        double x_m, y_m

    ctypedef struct fms_frame:
        const uint8_t* levels
        int32_t rows, cols
        fms_point corner
        double cell_m, time_s, drift_east_m_s, drift_north_m_s

    ctypedef struct fms_policy:
        double weight[FMS_LEVELS]
        double margin_m[FMS_LEVELS]
        double margin_growth_m_s

    ctypedef struct fms_aircraft:
        double tas_m_s, bank_rad, turn_rate_rad_s, roll_in_s, max_wind_m_s

    ctypedef struct fms_end:
        fms_point at
        int32_t has_course
        double course_rad, tolerance_rad

    ctypedef struct fms_flight:
        fms_aircraft aircraft
        fms_end start, goal
        double time_s, wind_east_m_s, wind_north_m_s, max_turn_rad, min_leg_m
        int32_t max_legs

    ctypedef struct fms_leg:
        double course_rad, length_m, turn_rad, anticipation_m, time_s

    ctypedef struct fms_route:
        int32_t leg_count
        fms_point fixes[FMS_MAX_LEGS + 1]
        fms_leg legs[FMS_MAX_LEGS]
        double cost_m, clearance_m, radius_m

    ctypedef struct fms_finding:
        int32_t rule, fix
        double required, actual

    ctypedef struct fms_verdict:
        fms_finding turns, clearance
        double cost_m
