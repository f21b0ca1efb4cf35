"""Reading, preparing and simulating data."""
