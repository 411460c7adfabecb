from dataclasses import replace

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Status
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ublox.messages import Rawx


def test_a_seek_back_restarts_the_filter_and_keeps_the_ephemerides(northward):
    pipeline, messages = Pipeline(Settings(), None, print), list(northward.messages(40))
    for message in messages:
        pipeline.feed(message)
    again = [pipeline.feed(it) for it in messages if isinstance(it, Rawx) and it.tow_s > 295_210.5]
    assert again[0].reason is Reason.TIME_JUMP
    assert again[1].restarted
    assert again[1].estimate
    assert again[-1].status is Status.FIX


def test_a_damaged_cache_is_reported_and_then_replaced(northward, tmp_path):
    cache, warnings = tmp_path / "cache", []
    cache.write_text("{")
    pipeline = Pipeline(Settings(), cache, warnings.append)
    *subframes, first = northward.messages(1)
    assert pipeline.feed(first).reason is Reason.FEW_EPHEMERIDES
    assert len(warnings) == 1
    for subframe in subframes:
        pipeline.feed(subframe)
    pipeline.save_cache()

    restarted = Pipeline(Settings(), cache, warnings.append)
    assert restarted.feed(replace(first, week=0)).reason is Reason.NO_TIME
    assert restarted.feed(first).estimate
    assert len(warnings) == 1


def test_a_state_gains_the_ephemerides_that_only_the_cache_has(northward, tmp_path):
    pipeline = Pipeline(Settings(), tmp_path / "cache", print)
    for message in northward.messages(5):
        pipeline.feed(message)
    pipeline.save_cache()
    whole = pipeline.saved_state()
    early = whole._replace(ephemerides=whole.ephemerides[:5])
    assert len(whole.ephemerides) > 5
    assert pipeline.with_cache(early).ephemerides == whole.ephemerides
