"""The direct ray stands for the whole window, even where a head wave arrives before it."""

from .protocol import RayKind


class DirectRays(RayKind):
    description = "direct rays"
    leading_arrival = "direct"


KIND = DirectRays()
