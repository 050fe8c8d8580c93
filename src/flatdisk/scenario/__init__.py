"""Scenarios: the schema, parameter files, checks and the URDF."""
