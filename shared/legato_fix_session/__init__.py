"""The FIX codec and session layer, shared by the members' gateway and the broker-dealer adapter."""
