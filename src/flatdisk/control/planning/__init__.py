"""The parts of `transfer` and `polhode` for a frame that is crooked, or is still being learnt."""
