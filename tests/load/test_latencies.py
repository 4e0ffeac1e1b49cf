from legato_cli.load.tally import Latencies


def test_a_percentile_is_the_least_time_that_covers_its_share():
    latencies = Latencies()
    latencies.add(0.001234, 990)
    latencies.add(0.25, 9)
    latencies.add(12.0)
    assert [latencies.percentile_ms(percent) for percent in (50, 99, 99.1, 99.9, 100)] == [1.23, 1.23, 250, 250, 12_000]
