"""Reports on a campaign: its figures, as one HTML page or as tables."""
