/* Plans round a storm in a static buffer, doing a little work in each cycle. It plans again when a
 * new radar picture shows that the route is no longer clear.
 * Build it with make. Not certified avionics. */
#include <stdio.h>
#include <stdlib.h>

#include "fms_planner.h"

enum { CELLS = 128, WORK_A_CYCLE = 500 };
static const double DEGREE = 3.14159265358979323846 / 180;

static unsigned char workspace[FMS_SMALL_PRESET_BYTES];
static uint8_t levels[CELLS][CELLS];
static fms_planner *planner;

static void stop_unless_ok(fms_status status) {
    if (status == FMS_OK || status == FMS_COARSENED) return;
    fprintf(stderr, "%s\n", status < 0 && planner ? fms_last_error(planner) : fms_message(status));
    exit(EXIT_FAILURE);
}

/* Stands in for a radar: one round storm, from level 5 at its centre to level 1 at its edge. */
static void load_storm(double time_s, int storm_row, int storm_col, int radius) {
    for (int row = 0; row < CELLS; row++) {
        for (int col = 0; col < CELLS; col++) {
            int north = row - storm_row, east = col - storm_col;
            int ring = 5 * (north * north + east * east) / (radius * radius);
            levels[row][col] = (uint8_t)(ring < 5 ? 5 - ring : 0);
        }
    }
    fms_frame frame = {&levels[0][0], CELLS, CELLS, 1000, {0, 0}, time_s, 10, 3};
    fms_policy policy = fms_default_policy();
    stop_unless_ok(fms_load_weather(planner, &frame, &policy));
}

static void plan(const fms_flight *flight, fms_route *route) {
    int cycles = 1;
    stop_unless_ok(fms_begin(planner, flight));
    while (fms_step(planner, WORK_A_CYCLE) == FMS_SEARCHING) {
        cycles++; /* A flight computer does its other tasks here. */
    }
    stop_unless_ok(fms_get_route(planner, flight->max_legs, route));
    printf("%d legs in %d cycles, at a cost of %.0f m\n", (int)route->leg_count, cycles,
           route->cost_m);
    for (int i = 0; i < route->leg_count; i++) {
        const fms_leg *leg = &route->legs[i];
        printf("  fly %05.1f for %5.0f m to (%6.0f, %6.0f) at %3.0f s, then turn %+5.1f\n",
               leg->course_rad / DEGREE, leg->length_m, route->fixes[i + 1].x_m,
               route->fixes[i + 1].y_m, leg->time_s, leg->turn_rad / DEGREE);
    }
}

int main(void) {
    const fms_capacity capacity = FMS_SMALL_PRESET;
    stop_unless_ok(fms_setup(&planner, workspace, sizeof workspace, &capacity));
    printf("%lu bytes of workspace, and at most %ld units of work\n",
           (unsigned long)fms_workspace_size(&capacity), (long)fms_worst_case_work(&capacity));

    fms_flight flight = fms_default_flight();
    flight.aircraft.tas_m_s = 140;
    flight.aircraft.bank_rad = 25 * DEGREE;
    flight.aircraft.roll_in_s = 5;
    flight.start.at.x_m = 10000;
    flight.start.at.y_m = 60000;
    flight.start.has_course = 1;
    flight.start.course_rad = 90 * DEGREE;
    flight.goal.at.x_m = 120000;
    flight.goal.at.y_m = 66000;
    flight.max_legs = 5;
    flight.time_s = 300; /* when the aircraft will be at the start */

    fms_route route;
    load_storm(0, 64, 56, 14);
    plan(&flight, &route);

    fms_verdict verdict;
    load_storm(240, 62, 58, 22);
    fms_status status = fms_check_route(planner, &flight, route.fixes, route.leg_count, &verdict);
    if (status == FMS_CHECK_FAILED) {
        printf("The storm has grown: the route is not clear near fix %d\n",
               (int)verdict.clearance.fix);
        plan(&flight, &route);
    } else {
        stop_unless_ok(status);
    }
    return 0;
}
