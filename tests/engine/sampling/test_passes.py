"""What a pass knows of the tables that it has cut short."""

from itertools import permutations

import pytest

from engine.sampling.passes import Pass, Table


@pytest.mark.parametrize("requests", list(permutations((20, 100))))
def test_a_shorter_use_of_a_table_does_not_make_it_whole(requests):
    table, first = Table("events", per_step=2), Pass(size=1)
    first.first_rows(table, 100)
    later = first.followed_by(16)
    for wanted in requests:
        later.stopped_at(table, later.first_rows(table, wanted))
    assert later.unfinished == {table: (32, 100)}
