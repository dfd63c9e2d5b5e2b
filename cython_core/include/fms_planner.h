/* fms-planner: routes around hazardous weather with few, flyable turns.
 * It is not certified avionics and is not for navigation.
 *
 *     fms_setup(&planner, workspace, sizeof workspace, &capacity);
 *     fms_load_weather(planner, &frame, &policy);     again for each new frame
 *     fms_begin(planner, &flight);
 *     while (fms_step(planner, budget) == FMS_SEARCHING) { the rest of the cycle }
 *     fms_get_route(planner, flight.max_legs, &route);
 *
 * A frame is one picture of the weather, as a grid of levels. A margin is the distance to keep
 * from a forbidden cell. A work unit is a small, fixed amount of computing: a search takes the
 * same number of them on any processor.
 *
 * A flight is level, at one airspeed, on a flat plane with x to the east and y to the north.
 * Units are metres, seconds and radians, and courses run clockwise from north. Coordinates are
 * within 10,000 km of the origin. Times are on any one clock, within 1e10 s of its zero.
 *
 * All state is in the caller's workspace. The library allocates nothing, starts no thread, and
 * keeps no pointer to an argument. Give each thread its own planner. The same calls give the same
 * bits on any processor whose IEEE 754 arithmetic is in its default modes.
 */
#ifndef FMS_PLANNER_H
#define FMS_PLANNER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Within one major version, no name goes and no struct changes. A minor version adds names, such
 * as a function that takes further options. */
#define FMS_VERSION_MAJOR 1
#define FMS_VERSION_MINOR 0
#define FMS_VERSION (100 * FMS_VERSION_MAJOR + FMS_VERSION_MINOR)

/* ---- Status ---- */

/** One of the codes below. After an error, which is negative, the planner is as it was. */
typedef int32_t fms_status;

enum {
    FMS_OK = 0,
    FMS_SEARCHING = 1,          /**< The search needs more work. */
    FMS_COARSENED = 2,          /**< The frame is loaded, but see fms_capacity.blocks. */
    FMS_START_BLOCKED = 3,      /**< No route: the start is in a margin, or off the frame. */
    FMS_GOAL_BLOCKED = 4,       /**< The goal is off the frame, or in a margin that never moves. */
    FMS_CONES_OUT_OF_REACH = 5, /**< No route: too few turns to join the two courses. */
    FMS_NONE_FOUND = 6,         /**< No route was found. That does not tell whether one exists. */
    FMS_CHECK_FAILED = 7,       /**< The route that was checked does not pass. */

    FMS_ERROR_ARGUMENT = -1,    /**< An argument is null or out of range. */
    FMS_ERROR_CAPACITY = -2,    /**< The capacity is null or out of range. */
    FMS_ERROR_WORKSPACE = -3,   /**< The workspace is null or too small. */
    FMS_ERROR_PLANNER = -4,     /**< The planner is null, was not set up, or has been moved. */
    FMS_ERROR_NO_WEATHER = -5,  /**< No frame has been loaded. */
    FMS_ERROR_NO_SEARCH = -6    /**< No search has begun since the frame was loaded. */
};

/* ---- Capacity ---- */

enum { FMS_MAX_LEGS = 32 };

/** How hard a search tries. Every effort keeps every rule. */
enum {
    FMS_EFFORT_SMALL,   /**< The least memory. It makes two coarse searches. */
    FMS_EFFORT_FAST,    /**< The least time. */
    FMS_EFFORT_NORMAL,  /**< Cheaper routes than small or fast. */
    FMS_EFFORT_THOROUGH /**< The cheapest routes, for several times the time and memory. */
};

/** The most that a planner can be asked. It alone fixes the workspace and the worst-case work. */
typedef struct {
    int32_t rows;   /**< The most rows of a frame: 1 to 4,096. */
    int32_t cols;   /**< The most columns of a frame: 1 to 4,096. */
    int32_t legs;   /**< The most legs of a route that is planned or checked: 1 to FMS_MAX_LEGS. */
    /** The most rectangles in which a frame's forbidden cells are stored: 1 to 1,000,000. If a
     *  frame needs more, its cells are merged in squares of 2, 4, 8... cells a side, each with the
     *  widest margin in it. Routes stay clear, but gaps may close. */
    int32_t blocks;
    int32_t effort; /**< An FMS_EFFORT_ value. */
} fms_capacity;

/** An initialiser for an fms_capacity, and a workspace size that is enough on any processor. */
#define FMS_SMALL_PRESET {128, 128, 8, 720, FMS_EFFORT_SMALL}
#define FMS_SMALL_PRESET_BYTES (1024L * 1024L)

/** A planner. It lies in its workspace, which must be neither moved nor written to. */
typedef struct fms_planner fms_planner;

/* ---- Weather ---- */

typedef struct {
    double x_m;
    double y_m;
} fms_point;

/** A cell holds a level from 0 (clear) to 6 (extreme), or FMS_UNKNOWN where nothing was seen. */
enum { FMS_UNKNOWN = 7, FMS_LEVELS = 8 };

/** One picture of the weather, which drifts as a whole. All beyond its edge is forbidden, with the
 *  margin of FMS_UNKNOWN. A route must also stay over the ground that the frame covers at the
 *  flight's start. */
typedef struct {
    const uint8_t *levels;  /**< [row][col], with row 0 to the south and column 0 to the west. */
    int32_t rows;           /**< 1 to the capacity's. */
    int32_t cols;           /**< 1 to the capacity's. */
    double cell_m;          /**< The side of a cell: 10 to 50,000. */
    fms_point corner;       /**< The frame's south-west corner when it was observed. */
    double time_s;          /**< When it was observed. */
    double drift_east_m_s;  /**< -100 to 100. */
    double drift_north_m_s; /**< -100 to 100. */
} fms_frame;

/** What each level costs, and how far to stay from it. Start from fms_default_policy. */
typedef struct {
    /** The cost of a metre: 0.001 to 1e9, or INFINITY to forbid the level.
     *  The defaults are 1, 3 and 7 for levels 0 to 2, and INFINITY for the others. */
    double weight[FMS_LEVELS];
    /** The distance to keep from a forbidden level: 0 to 100,000. It must be 0 for any other.
     *  The defaults are 2,000 for level 3, 4,000 for levels 4 to 6, and 0 for the others. */
    double margin_m[FMS_LEVELS];
    /** The rate at which every margin, even one of 0, grows with age: 0 to 50. Default 0. */
    double margin_growth_m_s;
} fms_policy;

/* ---- Flights ---- */

/** How the aircraft turns. The widest turn is that of the greatest ground speed. A route is clear
 *  with such turns or with turns at a constant bank, and even if it is flown early or late by 5 s
 *  and 0.2 % of the time since the start. */
typedef struct {
    double tas_m_s;         /**< True airspeed: 5 to 800. It has no default. */
    double bank_rad;        /**< 0.017 to 1.4. Default 25 degrees. */
    double turn_rate_rad_s; /**< A cap on the rate of turn: 0.001 to 1.1, or by default 0: none. */
    double roll_in_s;       /**< The time to reach the bank: 0 to 60. Default 0. */
    /** Turns allow for this tailwind, or for the flight's wind if stronger: 0 to 160. Default 0.
     *  It does not enter the times. */
    double max_wind_m_s;
} fms_aircraft;

/** The start or the goal. With a course, the aircraft passes over the start on it and then joins
 *  the first leg, or flies by the goal onto it. Those curves must be clear too. */
typedef struct {
    fms_point at;
    int32_t has_course;   /**< 0 (the default) or 1. Without one, the next two are not read. */
    double course_rad;    /**< Over the ground: -7 to 7. */
    /** How far the leg here may differ from the course: 0 to pi. Default 10 degrees. A search uses
     *  at most 120 degrees at the goal. With any wind, the start's must be at most pi / 2. */
    double tolerance_rad;
} fms_end;

/** The flight to plan or to check. Start from fms_default_flight. */
typedef struct {
    fms_aircraft aircraft;
    fms_end start;
    fms_end goal;
    double time_s;         /**< When it starts: from the frame's time to six hours after it. */
    double wind_east_m_s;  /**< The air's steady motion, at most 0.9 of the airspeed in all. */
    double wind_north_m_s; /**< Both are 0 by default. */
    double max_turn_rad;   /**< The largest between two legs: 0.017 to 3.12. Default 30 degrees. */
    /** The shortest leg: 0 (the default) to 1e7. If a search uses several legs, it also keeps
     *  each long enough for two of the largest turns. So a large max_turn_rad makes legs long. */
    double min_leg_m;
    int32_t max_legs;      /**< 1 to the capacity's. Default 8. */
} fms_flight;

/** A straight leg, and the fly-by turn at its end. */
typedef struct {
    double course_rad;     /**< 0 to 2 pi. */
    double length_m;       /**< From fix to fix. */
    double turn_rad;       /**< Positive to the right. */
    double anticipation_m; /**< How far before the fix the widest turn begins. */
    double time_s;         /**< The time at the leg's end, with turns at a constant bank. */
} fms_leg;

/** A route that has passed the check. */
typedef struct {
    int32_t leg_count;
    fms_point fixes[FMS_MAX_LEGS + 1]; /**< From the start to the goal. */
    fms_leg legs[FMS_MAX_LEGS];        /**< legs[i] leads from fixes[i] to fixes[i + 1]. */
    double cost_m;                     /**< The flown length, each metre times its weight. */
    double clearance_m;                /**< The least distance from a margin or the frame's edge. */
    double radius_m;                   /**< The radius of the widest turn. */
} fms_route;

/* ---- Checks ---- */

/** The rules, each with the unit of a finding's two figures. */
enum {
    FMS_RULE_NONE,            /**< No rule is broken. */
    FMS_RULE_START_CONE,      /**< The first leg is too far off the start's course (rad). */
    FMS_RULE_GOAL_CONE,       /**< The last leg is too far off the goal's course (rad). */
    FMS_RULE_MAX_TURN,        /**< A turn is too large (rad). */
    FMS_RULE_MIN_LEG,         /**< A leg is shorter than min_leg_m, or than a metre (m). */
    FMS_RULE_LEG_HOLDS_TURNS, /**< A leg is too short for the curves at its ends (m). */
    FMS_RULE_MAX_LEGS,        /**< There are too many legs. */
    FMS_RULE_LEG_CLEARANCE,   /**< A leg touches a margin or leaves the frame (m of clearance). */
    FMS_RULE_TURN_CLEARANCE,  /**< The ground between a curve and its legs does so (m). */
    FMS_RULE_UNCHECKED        /**< A leg is too short for its turns, so clearance is unknown. */
};

/** A rule, with its limit and the route's own figure. */
typedef struct {
    int32_t rule;    /**< An FMS_RULE_ value. */
    int32_t fix;     /**< Where it is broken; for a leg, the fix at its end. The start is 0. */
    double required;
    double actual;
} fms_finding;

/** The result of fms_check_route. */
typedef struct {
    fms_finding turns;     /**< The first limit that is broken, if any. */
    /** The least clearance, even if the route is clear. A figure below 0 means that a margin is
     *  entered, but does not tell how deeply. */
    fms_finding clearance;
    double cost_m;         /**< As in fms_route, or INFINITY unless the path is clear. */
} fms_verdict;

/* ---- Functions ---- */

/** The FMS_VERSION that the library was built with. */
int32_t fms_version(void);

/** A sentence for any status. It is constant text, and never null. */
const char *fms_message(fms_status status);

/** A sentence on the planner's latest error that names the argument and its range, or "". */
const char *fms_last_error(const fms_planner *planner);

/** The bytes of workspace, at any alignment, that a capacity needs; 0 if it is not valid. */
size_t fms_workspace_size(const fms_capacity *capacity);

/** The work units that finish any search within a capacity; 0 if it is not valid. */
int64_t fms_worst_case_work(const fms_capacity *capacity);

/** Make a planner in a workspace, whatever that held before. There is nothing to release.
 *  @param planner    Receives the planner, or null after an error.
 *  @param workspace  At least fms_workspace_size(capacity) bytes.
 *  @param bytes      Its size.
 *  @return FMS_OK or an error. */
fms_status fms_setup(fms_planner **planner, void *workspace, size_t bytes,
                     const fms_capacity *capacity);

/** A policy or a flight with the defaults that are stated above, and 0 in its other fields. */
fms_policy fms_default_policy(void);
fms_flight fms_default_flight(void);

/** Copy a frame in, in place of any other. That ends the search, and its routes are gone.
 *  The time that it takes grows with the number of cells.
 *  @return FMS_OK, FMS_COARSENED or an error. */
fms_status fms_load_weather(fms_planner *planner, const fms_frame *frame, const fms_policy *policy);

/** Begin a search, in place of any other. None of its work is done yet. Its routes keep a further
 *  metre from every margin.
 *  @return FMS_OK or an error. */
fms_status fms_begin(fms_planner *planner, const fms_flight *flight);

/** Do as many of the search's short tasks as a budget pays for. Units that are too few for the
 *  next task are kept for it. How the work is sliced does not change the routes.
 *  @param budget  Further work units: 0 or more.
 *  @return FMS_SEARCHING; FMS_OK once it has ended with a route; why it has none; or an error. */
fms_status fms_step(fms_planner *planner, int64_t budget);

/** The work units that the search has spent; 0 if there is no search. */
int64_t fms_work(const fms_planner *planner);

/** Read the cheapest route so far, except that further legs must save 0.1 % of the cost. It has
 *  passed fms_check_route with the search's flight.
 *  @param max_legs  The most legs that it may have: 1 or more.
 *  @param route     Receives the route. Without FMS_OK, its leg_count is 0.
 *  @return FMS_OK; FMS_SEARCHING if there is none yet; why there is none; or an error. */
fms_status fms_get_route(fms_planner *planner, int32_t max_legs, fms_route *route);

/** Check any route against a flight's limits and the loaded frame. A search is not disturbed.
 *  @param flight     The positions of its start and goal are ignored, in favour of the fixes.
 *  @param fixes      From the start to the goal.
 *  @param leg_count  One less than the fixes: 1 to the capacity's legs.
 *  @param verdict    Receives the findings, unless there is an error.
 *  @return FMS_OK only if the route passes; FMS_CHECK_FAILED; or an error. */
fms_status fms_check_route(fms_planner *planner, const fms_flight *flight, const fms_point *fixes,
                           int32_t leg_count, fms_verdict *verdict);

#ifdef __cplusplus
}
#endif

#endif
