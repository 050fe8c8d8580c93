"""Runs as short animations. They need no browser; importing these files needs matplotlib."""
