"""A video job in pieces that outlive it: each is encoded by itself, and then all are joined."""
