"""Velocity and Q models, as tables or in the formats of other programs."""
