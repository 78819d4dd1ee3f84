"""What the board holds, and how that is kept."""
