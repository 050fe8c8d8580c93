"""A body's inertia ratios, principal axes and drag, fitted to a recording of its tosses."""
