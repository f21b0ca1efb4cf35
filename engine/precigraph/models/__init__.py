"""Models: what is minimised, and how a point is proved optimal."""
