"""Looks at a record for what the methods assume away: trends, memory, changes and heaps."""
