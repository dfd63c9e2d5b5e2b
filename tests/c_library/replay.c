/* Plans the flights in the file "flights", and prints every figure of every route as its bits.
 * The file holds a capacity and then cases, which have the same layout on each target. */
#include <stdio.h>
#include <string.h>

#include "fms_planner.h"

#ifndef WORKSPACE_BYTES
#define WORKSPACE_BYTES FMS_SMALL_PRESET_BYTES
#endif

static unsigned char workspace[WORKSPACE_BYTES];
static uint8_t levels[128 * 128];
static fms_route route;
static FILE *file;

static int take(void *into, size_t bytes) { return fread(into, bytes, 1, file) == 1; }

static int take_frame(fms_frame *frame) {
    frame->levels = levels;
    return take(&frame->rows, 4) && take(&frame->cols, 4) &&
           take(&frame->cell_m, sizeof *frame - offsetof(fms_frame, cell_m)) &&
           take(levels, (size_t)frame->rows * frame->cols);
}

static void print_doubles(const void *doubles, size_t bytes) {
    for (size_t at = 0; at < bytes; at += 8) {
        uint64_t bits;
        memcpy(&bits, (const char *)doubles + at, 8);
        printf(" %08lx%08lx", (unsigned long)(bits >> 32), (unsigned long)(bits & 0xFFFFFFFF));
    }
}

static void print_routes(fms_planner *planner, int max_legs) {
    for (int legs = 1; legs <= max_legs; legs++) {
        if (fms_get_route(planner, legs, &route) != FMS_OK || route.leg_count != legs) continue;
        printf("route %d", legs);
        print_doubles(route.fixes, (legs + 1) * sizeof(fms_point));
        print_doubles(route.legs, legs * sizeof(fms_leg));
        print_doubles(&route.cost_m, 8);
        print_doubles(&route.clearance_m, 8);
        printf("\n");
    }
}

int main(void) {
    fms_capacity capacity;
    fms_planner *planner;
    fms_frame frame;
    fms_policy policy;
    fms_flight flight;
    if (!(file = fopen("flights", "rb")) || !take(&capacity, sizeof capacity)) return 2;
    if (fms_setup(&planner, workspace, sizeof workspace, &capacity) != FMS_OK) return 3;
    fprintf(stderr, "workspace %lu\n", (unsigned long)fms_workspace_size(&capacity));
    while (take_frame(&frame) && take(&policy, sizeof policy) && take(&flight, sizeof flight)) {
        fms_status status;
        if (fms_load_weather(planner, &frame, &policy) < 0 || fms_begin(planner, &flight)) return 4;
        while ((status = fms_step(planner, 700)) == FMS_SEARCHING) continue;
        printf("flight %d %ld\n", (int)status, (long)fms_work(planner));
        print_routes(planner, flight.max_legs);
    }
    return 0;
}
