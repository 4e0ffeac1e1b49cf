from legato_scheduler.core.scheduler import Scheduler


def test_each_partition_is_ticked_when_its_timer_is_due():
    scheduler = Scheduler()
    scheduler.follow(0, 0, (500, "auction"))
    scheduler.follow(1, 0, (300, "recoa"))
    assert (scheduler.next_wake(), scheduler.due(299), scheduler.due(300), scheduler.due(500)) == (300, [], [1], [0])


def test_a_tick_without_effect_is_repeated_less_and_less_often():
    scheduler, wakes = Scheduler(), []
    scheduler.follow(0, 0, (1000, "auction"))
    for _ in range(4):
        wakes.append(scheduler.next_wake())
        assert scheduler.due(wakes[-1]) == [0]
        assert scheduler.follow(0, 999, (1000, "auction")) is None
    assert wakes == [1000, 11_000, 31_000, 71_000]


def test_lateness_is_told_for_a_timer_that_fired_and_not_for_one_that_was_withdrawn():
    scheduler = Scheduler()
    scheduler.follow(0, 0, (500, "auction"))
    assert scheduler.follow(0, 530, (900, "ticket")) == ("auction", 30)
    assert scheduler.follow(0, 600, None) is None
    assert scheduler.next_wake() is None
