"""Other libraries' objects as parts. Each module is imported when its first object comes."""
