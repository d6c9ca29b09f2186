"""The numerical core: arrays in, arrays out. `otcore.solve` is its front door."""
