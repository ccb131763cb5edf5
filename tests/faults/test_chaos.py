import pytest

from benchmarks.chaos import MUST_BE_ZERO, run_chaos


@pytest.mark.timeout(400)
async def test_a_short_chaos_run_leaves_the_books_in_agreement(database_url):
    results = await run_chaos(database_url, requests=60, kills=3, seed=1, late_by=3)
    exercised = ("sent", "fills", "once unknown", "thefts", "outside trades", "held orders", "amendments")
    assert all(results[name] for name in exercised), results
    assert [name for name in (*MUST_BE_ZERO, "tracebacks") if results[name]] == []
