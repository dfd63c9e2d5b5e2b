# A search's request, its effort and its routes. Lengths in the core are in map cells, and costs
# in weighted cells. A link is one straight leg, and a terminal is the start or the goal.

from cython_core.geometry cimport Point

cdef enum:
    MAX_LINKS = 32
    MAX_HEADINGS = 256
    PRICE_STEPS = 512


cdef struct Edge:
    # A side of a weighted polygon, whose inside is on the left. Its sides are consecutive.
    Point tail
    Point head
    double weight  # added to the grid's; infinity blocks


cdef struct Scene:
    # The caller owns these arrays, and leaves them alone until it is done with the search.
    int rows
    int cols
    const double* weights      # [row][col], zero or more; infinity blocks
    int edge_count
    const Edge* edges          # all on the map
    bint scan_converted        # a link's weight is the plain mean of the cells that it crosses
    # NULL, or the cost of a turn by the distance between its two unit vectors, in PRICE_STEPS
    # equal steps from 0 to 2 inclusive.
    const double* turn_prices


cdef struct Terminal:
    Point at
    Point half_span        # a gate reaches this far each way from `at`; zero for a point
    double course_deg      # axis of the cone that the first or last link must lie in
    double tolerance_deg   # half the cone's width, 0 to 180
    double min_leg         # the shortest link here; the request's applies too if there are several


cdef struct Request:
    Terminal start
    Terminal goal
    double max_turn_deg
    double min_leg
    int max_links


cdef struct Extent:
    int rows
    int cols
    int links


cdef struct ActionGrid:
    # The settings of the paper's search.
    double node_spacing  # 0 selects the default search instead
    int headings         # H
    int turns            # m, odd
    int lengths          # l
    double length_step   # ΔL


cdef struct Effort:
    int attempts             # the searches to make, each with its own bias
    int coarse_attempts      # the most searches, if too few tables fit and the raster is coarser
    double heading_step_deg  # wanted angle between headings, 2 or more
    int most_headings        # an even number, up to MAX_HEADINGS; the step grows to keep to it
    int most_nodes           # larger maps get a raster coarser than their cells
    int tables_per_link      # size of the pool, in tables of the finest raster allowed,
    int spare_tables         # plus this many tables
    int seeds                # routes traced with the largest number of links
    int seed_spacing         # nodes kept free of other seeds, round each one's middle turn
    int rounds               # rounds of refinement; each drops a third of the drafts
    int steps_per_round
    bint splits_links        # whether routes with a link to spare also seed the longest
    double final_reach       # a legal route is left alone once its steps are this small
    int route_samples        # samples of a flight's price for a unit length; 0 if it hardly varies
    int leg_chords           # the most pieces of a flight's legs, beyond one for each; 1 or more
    ActionGrid action_grid


cdef struct Route:
    int links         # 0: no route
    double cost       # the cost of the links and the turns
    double path_cost  # the cost of the links alone
    Point points[MAX_LINKS + 1]


cdef enum Outcome:
    SEARCHING
    FOUND
    START_BLOCKED
    GOAL_BLOCKED
    CONES_OUT_OF_REACH
    NONE_FOUND
    SURVEYED  # the tables are ready for queries


cdef inline double turn_price(const double* prices, double chord) noexcept nogil:
    cdef double position = chord * (PRICE_STEPS / 2.0)
    cdef int step = min(<int>position, PRICE_STEPS - 1)
    return prices[step] + (position - step) * (prices[step + 1] - prices[step])
