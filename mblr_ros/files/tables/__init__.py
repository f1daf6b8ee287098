"""Grids, position lists and pick lists, as scanners and spreadsheets write them."""
