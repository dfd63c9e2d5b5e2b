"""How hard the core tries. model.pxd describes the fields."""

from cython_core.model cimport MAX_HEADINGS, ActionGrid, Effort


cdef Effort effort_at(Level level) noexcept nogil:
    cdef ActionGrid unused = ActionGrid(0, 0, 0, 0, 0)
    if level == SMALL:
        return Effort(
            attempts=2, coarse_attempts=2, heading_step_deg=10, most_headings=64,
            most_nodes=48 * 48, tables_per_link=9, spare_tables=0, seeds=8, seed_spacing=2,
            rounds=10, steps_per_round=3, splits_links=True, final_reach=0.02, route_samples=0,
            leg_chords=1, action_grid=unused,
        )
    if level == FAST:
        return Effort(
            attempts=1, coarse_attempts=1, heading_step_deg=15, most_headings=192,
            most_nodes=320 * 320, tables_per_link=3, spare_tables=8, seeds=3, seed_spacing=2,
            rounds=5, steps_per_round=3, splits_links=False, final_reach=0.2, route_samples=0,
            leg_chords=1, action_grid=unused,
        )
    if level == NORMAL:
        return Effort(
            attempts=1, coarse_attempts=3, heading_step_deg=7.5, most_headings=MAX_HEADINGS,
            most_nodes=640 * 640, tables_per_link=6, spare_tables=48, seeds=8, seed_spacing=2,
            rounds=10, steps_per_round=4, splits_links=True, final_reach=0.01, route_samples=0,
            leg_chords=1, action_grid=unused,
        )
    return Effort(
        attempts=4, coarse_attempts=4, heading_step_deg=7.5, most_headings=MAX_HEADINGS,
        most_nodes=800 * 800, tables_per_link=40, spare_tables=0, seeds=12, seed_spacing=1,
        rounds=14, steps_per_round=4, splits_links=True, final_reach=0.002, route_samples=0,
        leg_chords=1, action_grid=unused,
    )


cdef int flight_nodes_across(Level level) noexcept nogil:
    """A flight's obstacles are exact whatever the raster, so a small one serves any map."""
    return 48 if level == SMALL else 96 if level == FAST else 128 if level == NORMAL else 256


cdef Effort flight_effort_at(Level level) noexcept nogil:
    """For any flight. One whose lengths count alike everywhere may set route_samples to 0."""
    cdef Effort effort = effort_at(level)
    effort.most_nodes = flight_nodes_across(level) * flight_nodes_across(level)
    effort.route_samples = 128 if level == THOROUGH else 64 if level == NORMAL else 32
    effort.leg_chords = 256
    effort.coarse_attempts = effort.attempts  # refinement meets the obstacles, and not the raster
    if level == THOROUGH:
        effort.seeds = 24
    if level == NORMAL:  # a flight's automatic cells are small, and its steps are dear
        effort.heading_step_deg, effort.seeds, effort.final_reach = 10, 6, 0.1
        effort.rounds, effort.steps_per_round = 12, 3
        effort.tables_per_link, effort.spare_tables = 24, 0
    return effort
