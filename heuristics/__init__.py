"""The bee colonies."""
