"""The Precigraph dashboard."""
