"""The whole exchange in one process: the services' cores, with no bus and on simulated time."""

from legato_cli.simulation.exchange import Simulation
from legato_cli.simulation.lines import Answered
from legato_cli.simulation.player import play, play_lines

__all__ = ["Answered", "Simulation", "play", "play_lines"]
