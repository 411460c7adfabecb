"""`make demo`: the player, the node and a subscriber, over DDS. Start with subscriber.py."""
