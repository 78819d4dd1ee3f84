"""What a researcher brings: an algorithm, or an objective."""
