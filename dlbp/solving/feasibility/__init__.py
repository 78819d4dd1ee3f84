"""Whether a line exists: at all, within so many stations, or at a cycle time."""
