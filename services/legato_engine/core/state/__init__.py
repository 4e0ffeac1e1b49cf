"""What the engine remembers. No trading rule lives here.

A class is marked `final` so that compiled code calls its methods directly.
"""
