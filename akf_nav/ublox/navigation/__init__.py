"""Broadcast navigation messages: a module per system, and what they share."""
