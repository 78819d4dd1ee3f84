"""The tuned HDABC."""
