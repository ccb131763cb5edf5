import pytest

from benchmarks.chaos import MUST_BE_ZERO, run_chaos


@pytest.mark.timeout(400)
async def test_a_short_chaos_run_leaves_the_books_in_agreement(database_url):
    results = await run_chaos(database_url, requests=60, kills=3, seed=1, late_by=3)
    assert (
        min(results["sent"], results["fills"], results["once unknown"], results["thefts"], results["outside trades"])
        > 0
    ), results
    assert [name for name in (*MUST_BE_ZERO, "tracebacks") if results[name]] == []
