"""Each change that the page can ask for."""
