"""Bundled data, readers, writers and generators."""
