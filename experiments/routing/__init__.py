"""Inventory and production routing, as a user's model."""
