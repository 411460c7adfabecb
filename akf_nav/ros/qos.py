"""Queue depths, for the nodes and the launch files alike."""

DEPTH = 400  # A publisher's history. SFRBX comes in bursts of fifty and more.
