"""Divides an order into stages. docs/order-planning.md gives the method."""
