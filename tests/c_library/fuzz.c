/* A libFuzzer target: calls of the C interface in any order, with fields from the sound to the
 * absurd. Beyond what the sanitizers find, it holds the library to the header's promises. */
#undef NDEBUG
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "fms_planner.h"

enum { MOST_CALLS = 12 };
#define CHANGE(object) change(&(object), sizeof(object) / sizeof(double))

static const uint8_t *input, *input_end;

/* Zeros follow the input's end, and a zero always stands for the usual. */
static unsigned byte(void) { return input < input_end ? *input++ : 0; }

static double share(void) {
    unsigned high = byte();
    return (uint16_t)(256 * high + byte() + 32768) / 65536.0;
}

static double odd_number(double usual) {
    static const double ENDS[] = {0, 1e-300, 0.001, 0.017, 1,   1.1, 1.4, 1.5708, 3.12,     3.1416,
                                  5, 7,      10,    50,    60,  100, 160, 800,    21600,    5e4,
                                  1e5, 1e7,  1e9,   1e10,  1e300, NAN, INFINITY};
    unsigned way = byte();
    if (way % 4 == 0) return usual * 2 * share();
    if (way % 4 == 1) return usual + ldexp(share() - 0.5, (int)(way / 4) - 30);
    return (way & 4 ? -1 : 1) * ENDS[byte() % (sizeof ENDS / sizeof *ENDS)];
}

/* Every struct is taken as doubles, so its integers get odd values too. */
static void change(void *object, size_t doubles) {
    for (unsigned changes = byte() % 8; changes; changes--) {
        char *field = (char *)object + sizeof(double) * (byte() % doubles);
        double value;
        memcpy(&value, field, sizeof value);
        value = odd_number(value);
        memcpy(field, &value, sizeof value);
    }
}

typedef struct {
    fms_capacity capacity;
    fms_planner *planner;
    fms_frame frame;   /* the last that was accepted */
    fms_flight flight; /* likewise */
    int64_t granted;
    fms_route route;
} State;

static void paint_storms(uint8_t *levels, int rows, int cols) {
    for (unsigned storms = byte() % 16; storms; storms--) {
        int south = share() * rows, west = share() * cols;
        int high = 1 + byte() * rows / 512, wide = 1 + byte() * cols / 512;
        unsigned level = byte(), every = 1 + byte() % 4;
        level = level < 255 ? level % FMS_LEVELS : FMS_LEVELS;
        for (int row = south; row < south + high && row < rows; row++)
            for (int col = west; col < west + wide && col < cols; col++)
                if ((row + col) % every == 0) levels[row * cols + col] = level;
    }
}

static void load(State *state) {
    int rows = state->capacity.rows - byte() % state->capacity.rows;
    int cols = state->capacity.cols - byte() % state->capacity.cols;
    uint8_t *levels = calloc(rows, cols);
    fms_frame frame = {levels, rows, cols, 1000, {0, 0}, 0, byte() % 32, byte() % 32};
    fms_policy policy = fms_default_policy();
    paint_storms(levels, rows, cols);
    change(&frame.cell_m, 6);
    CHANGE(policy);
    if (fms_load_weather(state->planner, &frame, &policy) >= 0) state->frame = frame;
    free(levels);
}

static fms_point on_frame(const fms_frame *frame, double east, double north) {
    fms_point at = {frame->corner.x_m + fmod(east + share(), 1) * frame->cols * frame->cell_m, 0};
    at.y_m = frame->corner.y_m + fmod(north + share(), 1) * frame->rows * frame->cell_m;
    return at;
}

static void draw_end(fms_end *end, fms_point at) {
    end->at = at;
    end->has_course = byte() % 2;
    end->course_rad = 6.28 * share() - 1.57;
    end->tolerance_rad = 3.14 * share();
}

static fms_flight draw_flight(const State *state) {
    fms_flight flight = fms_default_flight();
    flight.aircraft.tas_m_s = 200 * share();
    flight.time_s = state->frame.time_s + byte();
    flight.max_legs = state->capacity.legs - byte() % state->capacity.legs;
    draw_end(&flight.start, on_frame(&state->frame, 0.6, 0));
    draw_end(&flight.goal, on_frame(&state->frame, 0.4, 0.1));
    CHANGE(flight);
    return flight;
}

static void begin(State *state) {
    fms_flight flight = draw_flight(state);
    if (fms_begin(state->planner, &flight) != FMS_OK) return;
    state->flight = flight;
    state->granted = 0;
}

static void step(State *state) {
    int64_t worst = fms_worst_case_work(&state->capacity), budget = 40 * byte();
    if (budget == 0) budget = worst;
    fms_status status = fms_step(state->planner, budget);
    if (status < 0) return;
    state->granted += budget;
    assert(fms_work(state->planner) <= state->granted && fms_work(state->planner) <= worst);
    assert(status != FMS_SEARCHING || state->granted < worst);
    /* A route that the search found must not be lost to the check of it as written. */
    if (status == FMS_OK) assert(fms_get_route(state->planner, FMS_MAX_LEGS, &state->route) == 0);
}

static void read_route(State *state) {
    fms_route *route = &state->route;
    fms_verdict verdict;
    int max_legs = FMS_MAX_LEGS - (int)byte() % 40;
    if (fms_get_route(state->planner, max_legs, route) != FMS_OK) {
        assert(route->leg_count == 0);
        return;
    }
    assert(0 < route->leg_count && route->leg_count <= max_legs);
    assert(fms_check_route(state->planner, &state->flight, route->fixes, route->leg_count,
                           &verdict) == FMS_OK);
    assert(verdict.cost_m == route->cost_m && isfinite(route->cost_m) && route->clearance_m > 0);
    for (int i = 0; i < route->leg_count; i++) {
        const fms_leg *leg = &route->legs[i];
        assert(leg->length_m >= state->flight.min_leg_m && isfinite(leg->time_s));
        assert(0 <= leg->course_rad && leg->course_rad < 6.2832 && leg->anticipation_m >= 0);
        assert(i == route->leg_count - 1 || fabs(leg->turn_rad) <= state->flight.max_turn_rad);
    }
}

static void check(State *state) {
    fms_flight flight = draw_flight(state);
    fms_verdict verdict;
    int legs = (1 + byte()) % (FMS_MAX_LEGS + 2);
    fms_point *fixes = malloc((legs + 1) * sizeof *fixes);
    for (int i = 0; i <= legs; i++) {
        int is_kept = i <= state->route.leg_count && byte() < 128;
        fixes[i] = is_kept ? state->route.fixes[i] : on_frame(&state->frame, 0, 0);
    }
    change(fixes, 2 * (legs + 1));
    fms_status status = fms_check_route(state->planner, &flight, fixes, legs, &verdict);
    if (status >= 0) {
        assert((status == FMS_OK) == !(verdict.turns.rule || verdict.clearance.rule));
        assert(!isnan(verdict.turns.actual) && !isnan(verdict.turns.required));
        assert(isfinite(verdict.clearance.actual) && verdict.clearance.fix <= legs);
        assert((verdict.clearance.rule == FMS_RULE_NONE) == (isfinite(verdict.cost_m) != 0));
    } else {
        assert(strlen(fms_last_error(state->planner)) > 0);
    }
    free(fixes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static void (*const CALLS[])(State *) = {load, begin, step, read_route, check};
    input = data, input_end = data + size;
    State state = {FMS_SMALL_PRESET};
    state.capacity.rows -= byte() % 128;
    state.capacity.cols -= byte() % 128;
    state.capacity.legs = 1 + (byte() + 4) % FMS_MAX_LEGS;
    state.capacity.blocks = 1 + (byte() + 200) % 256;
    if (byte() > 240) state.capacity.effort = FMS_EFFORT_FAST;
    size_t bytes = fms_workspace_size(&state.capacity), offset = byte() % 64;
    char *memory = memset(malloc(offset + bytes), byte(), offset + bytes);
    assert(fms_setup(&state.planner, memory + offset, bytes, &state.capacity) == FMS_OK);
    for (int call = 0; call < MOST_CALLS && (call < 5 || input < input_end); call++) {
        unsigned choice = byte();
        CALLS[(call + (choice < 192 ? 0 : choice)) % 5](&state);
    }
    free(memory);
    return 0;
}
