"""Terminal tables, HTML pages and exported tables."""
