"""Looks at a record for what the methods assume away: trends, serial correlation, changes."""
