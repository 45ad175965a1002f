"""Velocity and Q models, and random changes to them."""
