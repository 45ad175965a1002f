"""Arrivals, their times in depth cells, and the κ that they predict.

The modules build on each other in this order:

    stack                   distance and time through layers, for a given slowness
    paths, geometry         how a ray is stored, and where it starts and ends
    shooting, turning       the slowness at which a ray reaches a given distance
    direct, refractions     direct, head and turning waves; nothing here chooses among them
    amplitudes              the energy that each ray brings
    cells, arrival_times,   the time in each depth cell; the same, stored for quick products;
      results                 `Rays` and `Arrivals`
    first, later            one arrival for each row; all arrivals in a window, with reflections
    window, eikonal         κ of several arrivals; rays on a grid

Within this package depths and distances are in km, times in s, and velocities in km/s. For speed,
all rays are solved at once: the last axis of an array runs over the rays.
"""
