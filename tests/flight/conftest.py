import json

import pytest

from fms_planner.airspace import read_areas


@pytest.fixture
def areas_of(tmp_path):
    def read(content, **options):
        (tmp_path / "areas").write_text(
            content if isinstance(content, str) else json.dumps(content), "utf-8"
        )
        return read_areas(tmp_path / "areas", **options)

    return read
