"""Trace rays through a velocity model."""

from ..rays.first import trace as trace
from ..rays.later import trace_arrivals as trace_arrivals
