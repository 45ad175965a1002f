"""Velocity and Q models."""
