"""What a plan has in place of measurements: demand from yearly bills, and weather from a place."""
