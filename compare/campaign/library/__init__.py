"""A suite as files for other people: instances, models, and an index of their optima."""
