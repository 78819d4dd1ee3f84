"""Which columns a table has, and what each is for."""
