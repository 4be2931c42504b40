"""The economies, one to a folder. The engine finds them through entry points."""
