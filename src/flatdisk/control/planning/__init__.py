"""The parts of `transfer` for a frame that is crooked, or is still being learnt."""
