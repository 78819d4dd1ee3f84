"""What the page and the downloads show."""
