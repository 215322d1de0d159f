"""What follows from a schedule's times: who holds each station, tool and vehicle, and when.

The check, the score and the explanation all read it. It also takes a schedule that leaves steps out; whatever
such a step would give back is then held for ever.
"""

from floorwright.scheduling.timeline.holds import Holds, Timeline
from floorwright.scheduling.timeline.hours import time_within, worked_off_s, working_s
from floorwright.scheduling.timeline.queues import NOBODY
from floorwright.scheduling.timeline.steps import Mask

__all__ = ["NOBODY", "Holds", "Mask", "Timeline", "time_within", "worked_off_s", "working_s"]
