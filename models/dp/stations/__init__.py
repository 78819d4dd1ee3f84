"""The station search: a beam search that adds a whole station at a time, for the counts."""
