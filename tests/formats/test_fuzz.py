import contextlib
import os
import random

import pytest

from tests.formats.mutations import TARGETS, mutated

ROUNDS = int(os.environ.get("FMS_PLANNER_EXAMPLES", 100))


@pytest.mark.parametrize("name", TARGETS)
def test_a_damaged_file_is_read_soundly_or_refused_with_our_own_error(tmp_path, name):
    make_seeds, use, refusal = TARGETS[name]
    rng, seeds, read = random.Random(1), make_seeds(), 0
    for count in range(ROUNDS):
        path = tmp_path / f"{count}.txt"
        path.write_bytes(mutated(rng.choice(seeds), rng))
        with contextlib.suppress(refusal):
            use(path)
            read += 1
        path.unlink()
    assert 0 < read < ROUNDS
