"""Moved to `identification`."""

from flatdisk.estimation.identification.inertia_fit import (
    Axis,
    Finding,
    Identification,
    Properties,
    identify,
)

__all__ = ["Axis", "Finding", "Identification", "Properties", "identify"]
