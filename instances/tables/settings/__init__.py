"""What a file says of the whole line, such as its cycle time."""
