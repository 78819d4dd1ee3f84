"""The label search: a beam search that adds one task at a time, for any goal."""
