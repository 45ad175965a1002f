"""Arrivals, their times per depth cell, and the κ that they predict."""
