"""The exchange in one process, and the traders that give a market its life. None of its names is public yet.

exchange.py   the services' cores, with no bus and on simulated time
player.py     plays a replay file through them, with lines.py and times.py
demo/         the demo market's makers and customers
"""
