"""The first arrival stands for the whole window, as in Hough & Anderson (1988)."""

from .protocol import RayKind


class FirstArrivals(RayKind):
    description = "first arrivals"
    matches_eikonal = True


KIND = FirstArrivals()
