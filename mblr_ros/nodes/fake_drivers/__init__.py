"""The fake cell behind the interfaces of the real drivers."""
