"""The parameters of a scenario, one group to a file."""
