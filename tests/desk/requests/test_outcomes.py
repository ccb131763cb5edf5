"""What a look-up is told about the requests that were sent around its own."""

from collections import Counter

import pytest

from bot.desk.requests.outcomes import search_for
from bot.desk.requests.states import State
from tests.sent_requests import CANCEL, LADDER, order, requests_loaded, store

FINGERPRINTS = LADDER.fingerprints()
NEIGHBOURS = [  # Each with the ids that it claims, its fingerprints that look alike, and whether ours is still alone.
    (order("done before", -1, ids=["7"]), {"7"}, [], True),
    (order("done before, with no id", -1), set(), [], True),
    (order("done since", 0, ids=["7", "8"]), {"7", "8"}, [], False),
    (order("done since, with no id", 180), set(), FINGERPRINTS, False),
    (order("done too late to be a look-alike", 181), set(), [], False),
    (order("done much later", 86_400, ids=["7"]), {"7"}, [], False),
    (order("failed", 1, State.FAILED), set(), [], True),
    (order("being sent", 1, State.SENDING), set(), FINGERPRINTS, False),
    (order("unknown before", -899, State.UNKNOWN), set(), FINGERPRINTS, False),
    (order("unknown long before", -900, State.UNKNOWN, ["7"]), set(), [], True),
    (order("unknown in part", 1, State.UNKNOWN, ["7"], parts_sent=2), {"7"}, FINGERPRINTS[1:2], False),
    (order("of another kind", 1, State.UNKNOWN, ["7"], plan=CANCEL), set(), [], False),
    (order("on another account", 1, State.UNKNOWN, ["7"], account="other"), set(), [], True),
]


@pytest.mark.both_databases
async def test_each_kind_of_neighbour(office):
    store(office, order("ours", 0, State.UNKNOWN, ["1"]))
    for neighbour, claimed, lookalikes, is_alone in NEIGHBOURS:
        with office.db.writing() as tx:
            stored = tx.put(neighbour)
            search = search_for(tx, "ours")
            tx.delete(stored)
        assert (search.claimed, search.lookalikes, search.is_alone) == (claimed, Counter(lookalikes), is_alone), (
            neighbour.id
        )


async def test_neighbours_that_are_settled_are_not_loaded(office):
    ids = [str(second) for second in range(-50, 50)]
    store(office, order("ours", 0, State.UNKNOWN), *(order(id_, int(id_), ids=[id_]) for id_ in ids))
    with office.db.reading() as tx, requests_loaded() as loaded:
        assert search_for(tx, "ours").claimed == set(ids)
    assert len(loaded) <= 2
