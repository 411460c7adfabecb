from types import SimpleNamespace

from akf_nav.ros import chore


def test_a_chore_keeps_its_pace_when_asked_late_and_does_not_catch_up_after_a_pause(monkeypatch):
    now_s, done_s = 0.0, []
    monkeypatch.setattr(chore, "time", SimpleNamespace(monotonic=lambda: now_s))
    each_second = chore.Chore(1.0, lambda: done_s.append(now_s))
    for now_s in 0.9, 1.2, 1.9, 2.1, 7.5, 7.6, 8.0:
        assert each_second.do_if_due() == (now_s in done_s)
    assert done_s == [1.2, 2.1, 7.5, 8.0]
