# The body of every kernels_* module; kernels.pxd says why there are several.

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from cython_core.bundles cimport weigh_bundle
from cython_core.costmap cimport CostMap, mean_soft_weight
from cython_core.geometry cimport point
from cython_core.kernels cimport CHOICES, Choices, Kernels, Links, Penalties, turn_penalty
from cython_core.raster cimport (
    LANE_BLOCK, Code, Crossing, Family, chart_row, decode, encode, family_crossing,
)

# Pointers that alias nothing, which spares each short loop its overlap tests.
cdef extern from *:
    ctypedef const Code* CodesIn "const uint16_t *__restrict"
    ctypedef Code* CodesOut "uint16_t *__restrict"
    ctypedef const float* FloatsIn "const float *__restrict"
    ctypedef float* FloatsOut "float *__restrict"

cdef enum:
    CHUNK = 256  # codes; every table is a whole number of these
    TILE = 8


cdef inline void lower_chunk(
    CodesOut least, CodesIn a, CodesIn b, CodesIn c, CodesIn d
) noexcept nogil:
    cdef int i
    for i in range(CHUNK):
        least[i] = min(least[i], a[i], b[i], c[i], d[i])


cdef void least_of(const Code** tables, int count, size_t nodes, Code* out) noexcept nogil:
    """The least of one or more tables at each node, in chunks that stay in the nearest cache."""
    cdef size_t chunk, at
    cdef int table, last = count - 1
    for chunk in range(nodes // CHUNK):
        at = chunk * CHUNK
        memcpy(out + at, tables[0] + at, CHUNK * sizeof(Code))
        for table in range(1, count, 4):
            lower_chunk(
                out + at, tables[table] + at, tables[min(table + 1, last)] + at,
                tables[min(table + 2, last)] + at, tables[min(table + 3, last)] + at,
            )


cdef void lower_priced(const Code* table, float price, size_t nodes, Code* out) noexcept nogil:
    """Lower each node of out to the table's cost there plus a price."""
    cdef size_t node
    cdef Code priced
    for node in range(nodes):
        priced = encode(decode(table[node]) + price)
        out[node] = min(out[node], priced)


cdef inline void interleave(CodesIn rows, size_t stride, CodesOut tile) noexcept nogil:
    # Spelt out, because this is the form that compilers turn into vector shuffles.
    cdef int col
    for col in range(LANE_BLOCK):
        tile[TILE * col] = rows[col]
        tile[TILE * col + 1] = rows[col + stride]
        tile[TILE * col + 2] = rows[col + 2 * stride]
        tile[TILE * col + 3] = rows[col + 3 * stride]
        tile[TILE * col + 4] = rows[col + 4 * stride]
        tile[TILE * col + 5] = rows[col + 5 * stride]
        tile[TILE * col + 6] = rows[col + 6 * stride]
        tile[TILE * col + 7] = rows[col + 7 * stride]


cdef void transpose(const Code* table, int rows, int cols, Code* out) noexcept nogil:
    cdef Code tile[TILE * LANE_BLOCK]
    cdef size_t across, down, row, col
    cdef int i
    for across in range(<size_t>cols // LANE_BLOCK):
        for down in range(<size_t>rows // TILE):
            row, col = down * TILE, across * LANE_BLOCK
            interleave(table + row * cols + col, cols, tile)
            for i in range(LANE_BLOCK):
                memcpy(out + (col + i) * rows + row, &tile[TILE * i], TILE * sizeof(Code))


cdef inline void sweep_step(
    size_t lanes, Crossing crossing, FloatsIn weights, CodesIn entry, FloatsIn last_offer,
    FloatsIn ripe_offer, FloatsOut offer, FloatsOut sums, CodesOut out,
) noexcept nogil:
    cdef const float* beside = weights + crossing.side
    cdef float half, so_far
    cdef size_t lane
    for lane in range(lanes // LANE_BLOCK * LANE_BLOCK):
        half = crossing.own_half * weights[lane] + crossing.side_half * beside[lane]
        so_far = sums[lane] + half
        sums[lane] = so_far + half
        offer[lane] = min(last_offer[lane], decode(entry[lane]) - so_far)
        out[lane] = encode(ripe_offer[lane] + so_far)


cdef inline void fill(float* values, size_t count, float value) noexcept nogil:
    cdef size_t i
    for i in range(count):
        values[i] = value


cdef void sweep(const Family* family, const Code* entry, float* scratch, Code* out) noexcept nogil:
    """Extend every route by one link along the family. Tables are [step][lane].

    A line's offer is the least (entry cost - running sum) met so far. Adding the running sum to
    the offer of min_steps ago prices the best link of every legal length at once. Offers are
    kept in a ring of rows; infinite gaps between the rows stand for lines not yet on the raster.
    """
    cdef int steps = family.chart.steps, lanes = family.chart.lanes, lag = family.min_steps
    cdef int gap = min(lag + 1, lanes), slots = lag + 1
    cdef size_t slot_floats = lanes + gap
    cdef float* ring = scratch + gap
    cdef float* sums = ring + slots * slot_floats
    fill(scratch, gap + slots * slot_floats, INFINITY)
    fill(sums, steps + lanes, 0)
    if family.slope > 0:
        sums += steps

    cdef int step = 0 if family.advance > 0 else steps - 1
    cdef int slot = 0, last_slot = lag, ripe_slot, ripe_drift
    cdef int last_lane = family_crossing(family, step).lane
    cdef Crossing crossing
    for _ in range(steps):
        crossing = family_crossing(family, step)
        ripe_slot = slot + 1 if slot < lag else 0
        ripe_drift = crossing.lane - family_crossing(family, step - lag * family.advance).lane
        sweep_step(
            lanes, crossing, chart_row(family.chart, step), entry + <size_t>step * lanes,
            ring + last_slot * slot_floats - (crossing.lane - last_lane),
            ring + ripe_slot * slot_floats - min(max(ripe_drift, -gap), gap),
            ring + slot * slot_floats, sums - crossing.lane, out + <size_t>step * lanes,
        )
        last_slot, slot, last_lane = slot, ripe_slot, crossing.lane
        step += family.advance


cdef void meet(const Code* ahead, const Code* behind, size_t nodes, float* best) noexcept nogil:
    """Lower each node's best cost to that of a route whose two halves meet there."""
    cdef size_t node
    for node in range(nodes):
        best[node] = min(best[node], decode(ahead[node]) + decode(behind[node]))


cdef void measure_links(
    const Penalties* penalties, const Choices* tails, const Choices* heads, Links* links
) noexcept nogil:
    """Set the direction and length of every link between two sets of choices, and its penalty."""
    cdef double east, north, length, missing
    cdef int tail, head
    for tail in range(CHOICES):
        for head in range(CHOICES):
            east, north = heads.x[head] - tails.x[tail], heads.y[head] - tails.y[tail]
            length = links.length[tail][head] = sqrt(east * east + north * north) + 1e-30
            missing = penalties.min_leg - length
            links.east[tail][head] = east * (1 / length)
            links.north[tail][head] = north * (1 / length)
            links.merit[tail][head] = (missing if missing > 0 else 0) * penalties.per_missing_cell
    for tail in range(tails.count, CHOICES):
        for head in range(CHOICES):
            links.merit[tail][head] = INFINITY


cdef void weigh_links(
    const CostMap* costs, const Choices* tails, const Choices* heads, Links* links
) noexcept nogil:
    """Add to each link's merit its length times the mean weight between the choices."""
    cdef double means[CHOICES][CHOICES]
    cdef int tail, head
    if tails.count < CHOICES or heads.count < CHOICES:  # too few to be worth a bundle
        for tail in range(tails.count):
            for head in range(heads.count):
                links.merit[tail][head] += links.length[tail][head] * mean_soft_weight(
                    costs, point(tails.x[tail], tails.y[tail]), point(heads.x[head], heads.y[head])
                )
        return
    weigh_bundle(costs, tails, heads, &means[0][0])
    for tail in range(CHOICES):
        for head in range(CHOICES):
            links.merit[tail][head] += links.length[tail][head] * means[tail][head]


cdef inline void chain(
    const Penalties* penalties, const Links* before, Links* links, bint priced
) noexcept nogil:
    cdef double least, merit
    cdef int origin, tail, head
    for tail in range(CHOICES):
        for head in range(CHOICES):
            least = INFINITY
            for origin in range(CHOICES):
                merit = before.merit[origin][tail] + turn_penalty(
                    penalties,
                    links.east[tail][head] - before.east[origin][tail],
                    links.north[tail][head] - before.north[origin][tail],
                    priced,
                )
                least = min(least, merit)
            links.merit[tail][head] += least


cdef void chain_links(
    const Penalties* penalties, const Links* before, Links* links
) noexcept nogil:
    """Add to each link's merit that of the best chain which leads to it."""
    # Two copies, because only the one without table look-ups vectorises.
    if penalties.turn_prices != NULL:
        chain(penalties, before, links, True)
    else:
        chain(penalties, before, links, False)


cdef Kernels kernel_table() noexcept nogil:
    return Kernels(
        least_of, lower_priced, transpose, sweep, meet, measure_links, weigh_links, chain_links
    )
