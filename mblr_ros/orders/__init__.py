"""Orders: one goal over more racks than the deck has sites."""
