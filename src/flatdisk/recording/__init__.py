"""What is kept of a flight: run files, campaign results, sensor logs and bags."""
