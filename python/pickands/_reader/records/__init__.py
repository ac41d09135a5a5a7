"""From sheets to one table: the time and the station of each value, and the join on time."""
