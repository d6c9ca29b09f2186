"""The numerical core. `otcore.solve` is its front door."""
