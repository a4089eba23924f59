"""The distance between two hulls, and with it the nearest point of one."""
