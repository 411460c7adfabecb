"""corrections_client: fetches the node's orbit and clock corrections from an NTRIP 2 caster."""
